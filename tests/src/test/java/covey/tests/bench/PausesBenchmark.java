package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Scenario;
import covey.tests.harness.SlowSite;
import covey.tests.harness.TestNode;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * The collector's pauses and the slowest request while a node with the launcher's flags fills with
 * two million small objects and then evicts.
 */
class PausesBenchmark extends Scenario {
  private static final int REQUESTS = Integer.getInteger("requests", 2_600_000);
  private static final int CONNECTIONS = 16;

  private final AtomicInteger next = new AtomicInteger();
  private final AtomicLong slowestNanos = new AtomicLong();

  @Override
  protected String javaOptions() {
    return "-Xlog:gc:file=" + directory.resolve("gc.log") + "::filecount=0";
  }

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    SlowSite site = closeLater(new SlowSite());
    TestNode node = group(Mode.REVERSE).set("origin", site.url()).set("memory", "2400M").add();
    List<Future<?>> connections = new ArrayList<>();
    for (int i = 0; i < CONNECTIONS; i++) {
      connections.add(meanwhile(() -> fill(node)));
    }
    for (Future<?> connection : connections) {
      connection.get();
    }

    double[] pauses =
        Pattern.compile("Pause .* ([\\d.]+)ms")
            .matcher(Files.readString(directory.resolve("gc.log")))
            .results()
            .mapToDouble(pause -> Double.parseDouble(pause.group(1)))
            .sorted()
            .toArray();
    Sheet sheet = new Sheet("pauses", "figure,value");
    sheet.put("objects", node.report().objects());
    sheet.put("pauses", pauses.length);
    sheet.put("median_pause_ms", pauses[pauses.length / 2]);
    sheet.put("longest_pause_ms", pauses[pauses.length - 1]);
    sheet.put("slowest_request_ms", slowestNanos.get() / 1e6);
    sheet.publish();
  }

  private Void fill(TestNode node) {
    try (Client client = node.connect()) {
      for (int number = next.incrementAndGet();
          number <= REQUESTS;
          number = next.incrementAndGet()) {
        long start = System.nanoTime();
        assertThat(client.get(new SlowSite.Item(number, 100, 0, 0).path()).status()).isEqualTo(200);
        // The first requests meet a cold JVM.
        slowestNanos.accumulateAndGet(number < 10_000 ? 0 : System.nanoTime() - start, Math::max);
      }
    }
    return null;
  }
}
