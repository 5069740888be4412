package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/**
 * What asking the group adds to a miss. One client asks for new 1 KiB objects, one at a time, in
 * turn from a lone node and from each group, so that all of them meet the same noise. The settings
 * are the defaults, and every node is a process.
 */
class MissLatencyBenchmark extends Scenario {
  private static final int WARM_UP = 5_000;
  private static final int MEASURED = 3_000;

  private final Resource object = Resource.cacheable(Resource.noise("object", 1024));

  private record Subject(String name, TestNode node, Client client, long[] nanos) {
    Subject(String name, List<TestNode> nodes) {
      this(name, nodes.get(0), nodes.get(0).connect(), new long[MEASURED]);
    }

    double millisAt(double quantile) {
      return LongStream.of(nanos).sorted().toArray()[(int) (quantile * nanos.length)] / 1e6;
    }
  }

  @Override
  protected String javaOptions() {
    return "";
  }

  @Test
  void measure() {
    origin.serveOthers(request -> object);
    List<TestNode> lone = start(1, "multicast");
    List<TestNode> multicast = start(3, "multicast");
    List<TestNode> home = start(3, "home");
    List<Subject> subjects =
        List.of(
            new Subject("1 node", lone),
            new Subject("3 nodes, multicast", multicast),
            new Subject("3 nodes, home", home));

    for (int i = -WARM_UP; i < MEASURED; i++) {
      for (Subject subject : subjects) {
        long start = System.nanoTime();
        ReceivedResponse response = subject.client().get("/" + i);
        subject.nanos()[Math.max(i, 0)] = System.nanoTime() - start;
        assertThat(response.assertIs(object).source()).isEqualTo(CacheStatus.Source.ORIGIN);
      }
    }

    System.out.printf(
        "%-20s %10s %10s %10s %15s%n",
        "miss on", "median ms", "added ms", "p99 ms", "query timeouts");
    for (Subject subject : subjects) {
      double median = subject.millisAt(0.5);
      System.out.printf(
          Locale.ROOT,
          "%-20s %10.2f %10.2f %10.2f %15d%n",
          subject.name(),
          median,
          median - subjects.get(0).millisAt(0.5),
          subject.millisAt(0.99),
          subject.node().report().queryTimeouts());
    }
  }

  private List<TestNode> start(int count, String lookup) {
    return group(Mode.REVERSE).set("lookup", lookup).withDefaultQueryTimeout().start(count);
  }
}
