package covey.tests;

import static covey.tests.harness.Crowd.REFUSED;
import static covey.tests.harness.Crowd.WHOLE;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Crowd;
import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import covey.tests.harness.SlowSite;
import covey.tests.harness.SlowSite.Item;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** A node with the default settings stays within its memory, and refuses what does not fit. */
class OverloadTest extends Scenario {
  private static final long DOCUMENTED_MEBIBYTES = 256 + 300;

  private Program node;
  private URI url;

  private void start(int openFiles) throws IOException {
    SlowSite site = closeLater(new SlowSite());
    String serve = "ulimit -n %d; exec \"$0\" serve --listen 0 --admin 0 --group %s --origin %s";
    node =
        run(
            Map.of("JAVA_OPTS", javaOptions()),
            "sh",
            "-c",
            serve.formatted(openFiles, UUID.randomUUID(), site.url()),
            LAUNCHER);
    url = URI.create(node.awaitOutput("listen +(\\S+)\\s").group(1));
  }

  private Crowd crowd(int receiveBytes) {
    return closeLater(new Crowd(url, receiveBytes));
  }

  private void assertServes(Item item) {
    eventually(
        () -> {
          try (Crowd one = new Crowd(url, 1 << 20)) {
            one.ask(item, 0);
            one.finish();
            assertThat(one.outcomes()).containsOnlyKeys(WHOLE);
          }
        });
    assertThat(node.peakMebibytes()).isLessThan(DOCUMENTED_MEBIBYTES);
  }

  @Test
  void thousandsOfStalledReadersOfOneObjectLeaveRoomForOthers() throws IOException {
    start(8192);
    Item large = new Item(0, 8_000_000, 0, 0);
    assertServes(large);
    Crowd stalled = crowd(8192);

    for (int i = 0; i < 2500; i++) {
      stalled.ask(large, 0);
    }
    stalled.awaitHeads();

    assertThat(stalled.outcomes()).isEmpty();
    assertServes(new Item(1, 1_000_000, 0, 0));
    stalled.thinTo(3);
    stalled.finish();
    assertThat(stalled.outcomes()).containsEntry(WHOLE, 3);
  }

  @Test
  void stalledReadersOfEveryBlockInTheCacheKeepToTheBudget() throws IOException {
    start(8192);
    Item huge = new Item(0, 240_000_000, 0, 0);
    assertServes(huge);
    Crowd stalled = crowd(8192);

    for (int i = 0; i < 4000; i++) {
      stalled.ask(huge, i * 59_000L);
    }
    stalled.awaitHeads();

    assertThat(stalled.outcomes().keySet()).isSubsetOf(REFUSED);
    stalled.close();
    assertServes(new Item(1, 1_000_000, 0, 0));
  }

  @Test
  void thousandsOfMissesToASlowOriginKeepToTheBudget() throws IOException {
    start(8192);
    Crowd burst = crowd(1 << 18);

    for (int i = 0; i < 3000; i++) {
      burst.ask(new Item(i, 100_000, 1000, 300), 0);
    }
    burst.finish();

    assertThat(burst.outcomes().keySet()).contains(WHOLE).isSubsetOf(WHOLE, REFUSED);
    assertServes(new Item(-1, 1000, 0, 0));
  }

  @Test
  void headsThatNeverEndKeepToTheBudget() throws IOException {
    start(8192);
    Item any = new Item(0, 1000, 0, 0);
    Crowd endless = crowd(8192);

    for (int i = 0; i < 500; i++) {
      endless.send(any, 0, "GET / HTTP/1.1\r\n" + "a: b\r\n".repeat(10_000));
    }

    eventually(
        () -> {
          endless.read(1024);
          assertThat(endless.outcomes()).containsKey(REFUSED);
        });
    endless.close();
    assertServes(any);
  }

  @Test
  void missesBeyondTheLimitOnOpenFilesWaitOrGet503() throws IOException {
    start(1024);
    Crowd burst = crowd(1 << 16);

    for (int i = 0; i < 1000; i++) {
      burst.ask(new Item(i, 1000, 500, 0), 0);
    }
    burst.finish();

    assertThat(burst.outcomes().keySet()).isSubsetOf(WHOLE, REFUSED);
    assertThat(burst.outcomes().get(WHOLE)).isGreaterThan(600);
    assertThat(node.err()).doesNotContain("Too many open files");
  }
}
