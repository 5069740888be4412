package covey.tests.bench;

import covey.tests.harness.BulkOrigin;
import covey.tests.harness.Mode;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** A 10 GB download and a 2 GB upload through one node with a 256 MB heap, checksums compared. */
class LargeBodiesBenchmark extends Scenario {
  private static final long GB = 1_000_000_000L;

  @Override
  protected String javaOptions() {
    return "-Xmx256m";
  }

  @Test
  void measure() throws Exception {
    BulkOrigin site = closeLater(new BulkOrigin());
    TestNode node = group(Mode.REVERSE).set("origin", site.url()).add();

    long start = System.nanoTime();
    site.download(node, 10 * GB);
    long downloaded = System.nanoTime();
    site.upload(node, 2 * GB);
    long uploaded = System.nanoTime();

    System.out.printf("10 GB download  %.1f s%n", (downloaded - start) / 1e9);
    System.out.printf("2 GB upload     %.1f s%n", (uploaded - downloaded) / 1e9);
    System.out.printf("peak resident   %s%n", peakResident());
  }

  /** The node is this JVM's only child. */
  private static String peakResident() throws IOException {
    long pid = ProcessHandle.current().children().findFirst().orElseThrow().pid();
    Path status = Path.of("/proc/" + pid + "/status");
    if (!Files.exists(status)) {
      return "known on Linux only";
    }
    return Files.readAllLines(status).stream()
        .filter(line -> line.startsWith("VmHWM:"))
        .map(line -> line.substring("VmHWM:".length()).strip())
        .findFirst()
        .orElse("not reported");
  }
}
