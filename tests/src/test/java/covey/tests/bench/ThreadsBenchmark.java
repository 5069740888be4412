package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cluster.CooperativeCache;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * What a second thread adds to the cache alone, in this process and without sockets. The loader
 * copies each body in and the sink copies it out, as a socket would; the copy is then compared.
 */
class ThreadsBenchmark extends Scenario {
  private static final Duration ROUND = Duration.ofSeconds(1);
  private static final int WARM_UP_ROUNDS = 4;
  private static final int ROUNDS = 7;
  private static final Headers CACHEABLE =
      Headers.of("Cache-Control", "max-age=3600", "ETag", "\"1\"");

  private final Sheet sheet = new Sheet("threads", "load,one_thread,two_threads,ratio");
  private CooperativeCache cache;

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    cache =
        closeLater(CooperativeCache.join("threads-" + UUID.randomUUID(), ByteSize.mebibytes(256)));
    AtomicLong number = new AtomicLong();
    measure("4 MiB hits", 4 << 20, () -> "large");
    measure("16 KiB misses", 16 << 10, () -> "miss" + number.incrementAndGet());
    measure("256 KiB misses", 256 << 10, () -> "miss" + number.incrementAndGet());
    sheet.publish();
  }

  private void measure(String name, int size, Supplier<String> keys) throws Exception {
    byte[] body = Resource.noise(name, size);
    double[][] rates = new double[2][ROUNDS];
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (int threads = 1; threads <= 2; threads++) {
        rates[threads - 1][Math.max(0, round)] = perSecond(threads, body, keys);
      }
    }
    double one = Arrays.stream(rates[0]).sorted().toArray()[ROUNDS / 2];
    double two = Arrays.stream(rates[1]).sorted().toArray()[ROUNDS / 2];
    sheet.put(name, one, two, two / one);
  }

  private double perSecond(int threads, byte[] body, Supplier<String> keys) throws Exception {
    long end = System.nanoTime() + ROUND.toNanos();
    List<Future<Integer>> counts = new ArrayList<>();
    for (int i = 0; i < threads; i++) {
      counts.add(meanwhile(() -> askUntil(end, body, keys)));
    }
    double total = 0;
    for (Future<Integer> count : counts) {
      total += count.get();
    }
    return total / ROUND.toSeconds();
  }

  private int askUntil(long end, byte[] body, Supplier<String> keys) {
    Loader origin =
        (request, sink) -> {
          sink.head(new Response(200, CACHEABLE, body.length));
          sink.write(ByteBuffer.wrap(body.clone()), true, Sink.Done.IGNORED);
          return Cancellable.NOTHING;
        };
    ByteBuffer received = ByteBuffer.allocate(body.length);
    int count = 0;
    for (; System.nanoTime() - end < 0; count++) {
      Copy copy = new Copy(received.clear());
      cache.serve(Request.get(keys.get()), origin, copy);
      while (!copy.over) {
        Thread.onSpinWait();
      }
      assertThat(received.flip().mismatch(ByteBuffer.wrap(body))).isEqualTo(-1);
    }
    return count;
  }

  private static final class Copy implements Sink {
    private final ByteBuffer into;
    private volatile boolean over;

    Copy(ByteBuffer into) {
      this.into = into;
    }

    @Override
    public void head(Response response) {}

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      into.put(bytes);
      over = last;
      done.done(true);
    }

    @Override
    public void fail(Failure failure) {
      over = true;
    }
  }
}
