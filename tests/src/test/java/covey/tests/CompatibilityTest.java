package covey.tests;

import static covey.tests.ReleasedDisk.RELEASE;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.ReleasedDisk.Stored;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What release 0.1.0 promised of later ones: its Java API, and its disks. */
class CompatibilityTest extends Scenario {
  @Test
  void theJavaApiHasLostNoSignature() throws IOException {
    List<String> released = Files.readAllLines(RELEASE.resolve("api.txt"));
    List<String> present = ReleasedApi.signatures();

    assertThat(released).isNotEmpty().filteredOn(line -> !present.contains(line)).isEmpty();
  }

  @Test
  void aReleasedDiskOpensWhole() {
    run("tar", "xzf", RELEASE + "/disk.tar.gz").succeed();
    Resource fetched = Resource.of("fetched");
    origin.serveOthers(request -> fetched);

    TestNode node =
        group(Mode.REVERSE)
            .inThisJvm()
            .set("origin", ReleasedDisk.SITE)
            .set("parent", origin.url())
            .set("disk", directory.resolve("disk"))
            .set("disk-size", "64M")
            .add();

    for (Stored each : ReleasedDisk.KEPT) {
      ReceivedResponse response = node.get(each.path(), each.field()).assertIs(each.resource());
      for (String field : each.resource().fields()) {
        String name = field.substring(0, field.indexOf(':'));
        assertThat(name + ": " + response.header(name)).isEqualTo(field);
      }
    }
    assertThat(origin.requests()).isEmpty();
    for (Stored each : ReleasedDisk.PURGED) {
      node.get(each.path(), each.field()).assertIs(fetched);
    }
    covey("purge", "--admin", node.admin().getAuthority(), "--tag", "sport").succeed();
    node.get("/tagged").assertIs(fetched);
  }
}
