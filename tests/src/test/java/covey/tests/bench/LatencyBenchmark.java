package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus.Source;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/**
 * Each way to get 1 KiB. One client with open connections fetches every new object in all five
 * ways, so that they meet the same noise. The two nodes are processes.
 */
class LatencyBenchmark extends Scenario {
  private static final int WARM_UP = 5_000;
  private static final int MEASURED = 3_000;

  private final Resource object = Resource.cacheable(Resource.noise("object", 1024));
  private final Map<String, long[]> nanos = new LinkedHashMap<>();

  @Override
  protected String javaOptions() {
    return "";
  }

  @Test
  void measure() {
    origin.serveOthers(request -> object);
    List<TestNode> nodes = group(Mode.FORWARD).set("delivery", "redirect").start(2);
    Client direct = closeLater(new Client(origin.url()));
    Client holder = nodes.get(0).connect();
    Client other = nodes.get(1).connect();

    for (int i = -WARM_UP; i < MEASURED; i++) {
      String path = "/" + i;
      time("direct", i, () -> direct.get(path));
      assertThat(time("miss", i, () -> holder.get(path)).source()).isEqualTo(Source.ORIGIN);
      assertThat(time("local hit", i, () -> holder.get(path)).source()).isEqualTo(Source.LOCAL);
      Supplier<ReceivedResponse> redirected =
          () -> {
            assertThat(other.get(path, "Proxy-Redirect: accept").status()).isEqualTo(317);
            return holder.get(path, "Proxy-Redirect: followed");
          };
      assertThat(time("redirected hit", i, redirected).source()).isEqualTo(Source.LOCAL);
      assertThat(time("relayed hit", i, () -> other.get(path)).source()).isEqualTo(Source.PEER);
    }

    System.out.printf("%-16s %10s %10s%n", "", "median ms", "p99 ms");
    nanos.forEach(
        (way, times) -> {
          Arrays.sort(times);
          System.out.printf(
              Locale.ROOT,
              "%-16s %10.2f %10.2f%n",
              way,
              times[MEASURED / 2] / 1e6,
              times[MEASURED * 99 / 100] / 1e6);
        });
    System.out.printf(
        Locale.ROOT,
        "load average %.1f%n",
        java.lang.management.ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage());
  }

  private ReceivedResponse time(String way, int round, Supplier<ReceivedResponse> fetch) {
    long[] times = nanos.computeIfAbsent(way, name -> new long[MEASURED]);
    long start = System.nanoTime();
    ReceivedResponse response = fetch.get();
    times[Math.max(round, 0)] = System.nanoTime() - start;
    return response.assertIs(object);
  }
}
