package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.CacheStatus.Source;
import covey.tests.harness.Client;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * What it costs to relay a hit, without and with a secret. Of two processes, one holds the objects
 * and the other has no memory, so that all it is asked for is relayed. Every body is checked.
 */
class RelayBenchmark extends Scenario {
  private static final int CONNECTIONS = 16;
  private static final int OBJECTS_PER_CONNECTION = 16;
  private static final Duration WARM_UP = Duration.ofSeconds(20);
  private static final Duration ROUND = Duration.ofSeconds(2);
  private static final int ROUNDS = 3;
  private static final int TIMED_REQUESTS = 3000;
  private static final int LARGE_BYTES = 64 << 20;
  private static final int DOWNLOADS = 15;

  private final Resource small = Resource.cacheable(Resource.noise("small", 1024));
  private final Resource large = Resource.cacheable(Resource.noise("large", LARGE_BYTES));
  private final Sheet sheet = new Sheet("relay", "figure,value");

  @Override
  protected String javaOptions() {
    return "";
  }

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    origin.serve("/large", large);
    origin.serveOthers(request -> small);
    measure(group(Mode.REVERSE), "");
    Path secret = Files.writeString(directory.resolve("secret"), UUID.randomUUID().toString());
    measure(group(Mode.REVERSE).set("secret-file", secret), "_with_secret");
    sheet.publish();
  }

  private void measure(Group group, String suffix) throws Exception {
    List<TestNode> nodes = group.set("memory", "256M").start(2);
    TestNode holder = nodes.get(0);
    TestNode relay = nodes.get(1);
    Budgets.lower(relay, new ByteSize(0));
    IntStream.range(0, CONNECTIONS * OBJECTS_PER_CONNECTION).forEach(i -> holder.get("/" + i));
    holder.get("/large").assertIs(large);

    cpuMicrosPerHit(holder, Source.LOCAL, WARM_UP.dividedBy(4));
    cpuMicrosPerHit(relay, Source.PEER, WARM_UP);
    double[] local = new double[ROUNDS];
    double[] relayed = new double[ROUNDS];
    for (int i = 0; i < ROUNDS; i++) {
      local[i] = cpuMicrosPerHit(holder, Source.LOCAL, ROUND);
      relayed[i] = cpuMicrosPerHit(relay, Source.PEER, ROUND);
    }
    sheet.put("added_ms" + suffix, addedMillis(holder, relay));
    sheet.put("local_cpu_us" + suffix, median(local));
    sheet.put("relayed_cpu_us" + suffix, median(relayed));
    sheet.put("cpu_in_local_hits" + suffix, median(relayed) / median(local));
    sheet.put("first_large_mb_per_s" + suffix, megabytesPerSecond(relay));
    for (int i = 0; i < ROUNDS; i++) {
      megabytesPerSecond(relay);
    }
    sheet.put("large_mb_per_s" + suffix, megabytesPerSecond(relay));
    nodes.forEach(TestNode::kill);
  }

  /** Of both nodes. No two connections ask for the same object, or they would share a relay. */
  private double cpuMicrosPerHit(TestNode node, Source source, Duration time) throws Exception {
    long before = cpuNanos();
    long end = System.nanoTime() + time.toNanos();
    List<Future<Integer>> connections = new ArrayList<>();
    for (int i = 0; i < CONNECTIONS; i++) {
      int first = i * OBJECTS_PER_CONNECTION;
      connections.add(meanwhile(() -> askUntil(end, node, source, first)));
    }
    long hits = 0;
    for (Future<Integer> connection : connections) {
      hits += connection.get();
    }
    return (cpuNanos() - before) / 1e3 / hits;
  }

  private int askUntil(long end, TestNode node, Source source, int first) {
    int hits = 0;
    try (Client client = node.connect()) {
      for (; System.nanoTime() - end < 0; hits++) {
        millis(client, first + hits % OBJECTS_PER_CONNECTION, source);
      }
    }
    return hits;
  }

  /** The two kinds of hit take turns, so that they meet the same noise. */
  private double addedMillis(TestNode holder, TestNode relay) {
    double[] local = new double[TIMED_REQUESTS];
    double[] relayed = new double[TIMED_REQUESTS];
    try (Client near = holder.connect();
        Client far = relay.connect()) {
      for (int i = 0; i < TIMED_REQUESTS; i++) {
        local[i] = millis(near, i % OBJECTS_PER_CONNECTION, Source.LOCAL);
        relayed[i] = millis(far, i % OBJECTS_PER_CONNECTION, Source.PEER);
      }
    }
    return median(relayed) - median(local);
  }

  private double millis(Client client, int object, Source source) {
    long start = System.nanoTime();
    ReceivedResponse response = client.get("/" + object);
    long nanos = System.nanoTime() - start;
    assertThat(response.assertIs(small).source()).isEqualTo(source);
    return nanos / 1e6;
  }

  /** The median of some downloads, one at a time. */
  private double megabytesPerSecond(TestNode relay) throws IOException {
    double[] rates = new double[DOWNLOADS];
    byte[] body = new byte[LARGE_BYTES];
    try (Client client = relay.connect()) {
      for (int i = 0; i < DOWNLOADS; i++) {
        Arrays.fill(body, (byte) 0);
        long start = System.nanoTime();
        ReceivedResponse response = client.send("GET", "/large").receive();
        int length = response.stream().readNBytes(body, 0, body.length);
        rates[i] = length * 1e3 / (System.nanoTime() - start);
        assertThat(response.finish().source()).isEqualTo(Source.PEER);
        assertThat(Arrays.mismatch(body, large.body())).as("the first wrong byte").isEqualTo(-1);
      }
    }
    assertThat(relay.report().originRequests()).as("the relay's own fetches").isZero();
    return median(rates);
  }

  /** The nodes are this JVM's only children. */
  private static long cpuNanos() {
    return ProcessHandle.current()
        .children()
        .mapToLong(node -> node.info().totalCpuDuration().orElseThrow().toNanos())
        .sum();
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }
}
