package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.CacheStatus.Source;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * The time that a node's busiest loop spends in tasks, as a share of the process's CPU time, with
 * the threads of a machine of 16 cores. Its inverse is about how many cores the load could use.
 */
class LoopBenchmark extends Scenario {
  private static final int CONNECTIONS = Integer.getInteger("connections", 16);
  private static final int RELAYED_OBJECTS = 2000;
  private static final Duration WARM_UP = Duration.ofSeconds(20);
  private static final Duration MEASURED = Duration.ofSeconds(8);

  private final Resource large = Resource.cacheable(Resource.noise("large", 4 << 20));
  private final Resource small = Resource.cacheable(Resource.noise("small", 16 << 10));
  private final Resource personal =
      Resource.of(Resource.noise("personal", 1024)).with("Cache-Control: no-store");
  private final AtomicInteger requests = new AtomicInteger();
  private final Sheet sheet = new Sheet("loop", "load,percent");

  @Override
  protected String javaOptions() {
    return "-XX:ActiveProcessorCount=16";
  }

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    origin.serve("/large", large);
    origin.serve("/personal", personal);
    origin.serveOthers(request -> small);
    TestNode lone = group(Mode.REVERSE).set("memory", "256M").add();
    lone.get("/large");
    measure("large hits", List.of(lone), number -> "/large", large, Source.LOCAL);
    measure("no-store", List.of(lone), number -> "/personal", personal, Source.ORIGIN);
    measure("misses", List.of(lone), number -> "/" + number, small, Source.ORIGIN);
    lone.kill();

    List<TestNode> pair = group(Mode.REVERSE).set("memory", "256M").start(2);
    Budgets.lower(pair.get(0), new ByteSize(0));
    IntStream.range(0, RELAYED_OBJECTS).forEach(number -> pair.get(1).get("/" + number));
    measure("relays", pair, number -> "/" + number % RELAYED_OBJECTS, small, Source.PEER);
    sheet.publish();
  }

  /** The first node is asked. */
  private void measure(
      String name, List<TestNode> nodes, IntFunction<String> path, Resource expected, Source source)
      throws Exception {
    load(nodes.get(0), WARM_UP, path, expected, source);
    List<Times> before = nodes.stream().map(Times::of).toList();
    load(nodes.get(0), MEASURED, path, expected, source);
    for (int i = 0; i < nodes.size(); i++) {
      Times after = Times.of(nodes.get(i));
      double share = (after.loop() - before.get(i).loop()) / (after.cpu() - before.get(i).cpu());
      sheet.put(i == 0 ? name : name + " at the holder", 100 * share);
    }
  }

  private void load(
      TestNode node, Duration time, IntFunction<String> path, Resource expected, Source source)
      throws Exception {
    long end = System.nanoTime() + time.toNanos();
    List<Future<?>> connections = new ArrayList<>();
    for (int i = 0; i < CONNECTIONS; i++) {
      connections.add(
          meanwhile(
              () -> {
                try (Client client = node.connect()) {
                  while (System.nanoTime() - end < 0) {
                    ReceivedResponse response = client.get(path.apply(requests.incrementAndGet()));
                    assertThat(response.assertIs(expected).source()).isEqualTo(source);
                  }
                }
                return null;
              }));
    }
    for (Future<?> connection : connections) {
      connection.get();
    }
  }

  private record Times(double loop, double cpu) {
    static Times of(TestNode node) {
      try (Client admin = new Client(node.admin())) {
        String metrics = admin.get("/metrics").text();
        return new Times(
            largest(metrics, "covey_loop_busy_seconds_total"),
            largest(metrics, "covey_process_cpu_seconds_total"));
      }
    }

    private static double largest(String metrics, String name) {
      return Pattern.compile("(?m)^" + name + "\\S* (\\S+)")
          .matcher(metrics)
          .results()
          .mapToDouble(series -> Double.parseDouble(series.group(1)))
          .max()
          .orElseThrow();
    }
  }
}
