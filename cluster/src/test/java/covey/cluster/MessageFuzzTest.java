package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.sun.management.ThreadMXBean;
import covey.cache.ByteSize;
import covey.cache.codec.Encoder;
import covey.cache.http.Span;
import covey.cache.message.Request;
import covey.cache.store.Ban;
import covey.cluster.wire.Codec;
import covey.cluster.wire.Message;
import covey.cluster.wire.PlacementMessages;
import covey.cluster.wire.QueryMessages;
import covey.cluster.wire.StreamMessages;
import java.io.ByteArrayOutputStream;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A busy node gets any bytes from a member. It must not throw, hang or allocate much, then or in
 * the seconds after, and must go on serving.
 */
class MessageFuzzTest {
  private static final long MOST_ALLOCATED = 32 << 20;
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  /** Two nodes that have talked in every way, and are in the middle of a query and a stream. */
  private static final class Pair {
    final FaultyNetwork network = new FaultyNetwork(1);
    final SimulatedOrigin site = new SimulatedOrigin(network.loop);
    final Map<Class<?>, Message> heard = new LinkedHashMap<>();
    final Host a;
    final Host b;

    Pair() {
      network.tap = (sender, message) -> heard.put(message.getClass(), message);
      a = network.start(NodeSettings.of("a", ByteSize.mebibytes(1)).with(Lookup.HOME), 0);
      b = network.start(NodeSettings.of("b", ByteSize.mebibytes(1)), 0);
      network.run(Duration.ofMillis(50));
      b.cache.purge(List.of(Ban.ofKey("http://site.test/9")));
      for (int i = 0; i < 3; i++) {
        OriginObject page = site.page(100).varying("Accept").with("Cache-Tag", "t");
        List.of(b, a).forEach(host -> get(host, page, 10));
      }
      OriginObject slow = site.page(50_100);
      slow.chunked = true;
      slow.pause = Duration.ofSeconds(1);
      List.of(b, a).forEach(host -> get(host, slow, 10));
      get(a, site.page(100), 0);
    }

    SimulatedClient get(Host host, OriginObject page, int millis) {
      SimulatedClient client = new SimulatedClient(host);
      host.cache.serve(Request.get(page.key), site, client);
      network.run(Duration.ofMillis(millis));
      return client;
    }
  }

  static Stream<byte[]> seeds() {
    Pair pair = new Pair();
    pair.network.run(Duration.ofSeconds(3));
    pair.get(pair.b, pair.site.page(100), 2000);
    pair.b.cache.resize(new ByteSize(0));
    pair.network.run(Duration.ofSeconds(3));
    pair.b.cache.resize(ByteSize.mebibytes(1));
    pair.network.run(Duration.ofSeconds(3));
    PlacementMessages.Move move =
        (PlacementMessages.Move) pair.heard.get(PlacementMessages.Move.class);
    Stream<Message> rare =
        Stream.of(
            new StreamMessages.Cancel(1),
            new PlacementMessages.Confirm(move.key(), move.head(), move.purges()),
            new QueryMessages.Miss(5, move.purges(), move.head(), Span.OPEN, false));
    return Stream.concat(pair.heard.values().stream(), rare).map(Codec::encode);
  }

  static void check(byte[] bytes) {
    long before = THREADS.getCurrentThreadAllocatedBytes();
    if (isReadable(bytes)) {
      Pair pair = new Pair();
      before = THREADS.getCurrentThreadAllocatedBytes();
      pair.a.listener.receive(pair.b.id, bytes);
      pair.network.run(Duration.ofMillis(1100));
      for (int i = 0; i < 5; i++) {
        pair.a.cache.serve(
            Request.get("http://site.test/" + i), pair.site, new SimulatedClient(pair.a));
      }
      CompletableFuture<?> purged = pair.a.cache.purge(List.of(Ban.ofKey("http://site.test/9")));
      OriginObject page = pair.site.page(100);
      SimulatedClient client = pair.get(pair.a, page, 100);
      pair.network.loop.runUntil(() -> client.isOver() && purged.isDone(), Duration.ofSeconds(9));
      assertThat(client.whole && purged.isDone()).as("the node goes on serving").isTrue();
    }
    assertThat(THREADS.getCurrentThreadAllocatedBytes() - before).isLessThan(MOST_ALLOCATED);
  }

  private static boolean isReadable(byte[] bytes) {
    try {
      Codec.decode(bytes);
      return true;
    } catch (IllegalArgumentException refused) {
      return false;
    }
  }

  /** Each takes the place of each number, length and character in turn. */
  @ParameterizedTest
  @MethodSource("seeds")
  void extremeNumbersAnywhere(byte[] seed) {
    long[] extremes = {0, -1, Integer.MAX_VALUE, Long.MAX_VALUE, Long.MIN_VALUE};
    check(seed);
    for (int at = 2; at < Math.min(seed.length, 600); at++) {
      int end = at;
      while (end < seed.length - 1 && seed[end] < 0) {
        end++;
      }
      for (long extreme : extremes) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(seed, 0, at);
        out.writeBytes(new Encoder(16).number(extreme).toArray());
        out.write(seed, end + 1, seed.length - end - 1);
        check(out.toByteArray());
      }
      at = end;
    }
  }

  /** Runs only when it is named. */
  static class Search {
    @MethodSource("covey.cluster.MessageFuzzTest#seeds")
    @FuzzTest(maxDuration = "30s")
    void fuzz(byte[] bytes) {
      byte[] input = bytes == null ? new byte[0] : bytes;
      try {
        check(input);
      } catch (AssertionError first) {
        // Jazzer allocates much to instrument a class, once. A fault of the input comes again.
        check(input);
      }
    }
  }
}
