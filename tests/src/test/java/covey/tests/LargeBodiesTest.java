package covey.tests;

import covey.tests.harness.BulkOrigin;
import covey.tests.harness.Mode;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import org.junit.jupiter.api.Test;

/** Bodies stream through a node, whatever their size. */
class LargeBodiesTest extends Scenario {
  private static final long FOUR_HEAPS = 4L * 48 * 1024 * 1024;

  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Xmx48m";
  }

  @Test
  void bodiesOfFourTimesTheHeapPassInBothDirections() throws Exception {
    BulkOrigin site = closeLater(new BulkOrigin());
    TestNode node = group(Mode.REVERSE).set("origin", site.url()).add();

    site.download(node, FOUR_HEAPS + 1);
    site.upload(node, FOUR_HEAPS + 1);
  }
}
