package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.Request;
import java.time.Duration;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A node that is drained keeps to the pace of its peers, and drops nothing for their slowness. */
class HandOverTest {
  private static final int PAGES = 200;

  private final FaultyNetwork network = new FaultyNetwork(1);
  private final SimulatedOrigin site = new SimulatedOrigin(network.loop);
  private final Host leaving = start("leaving");
  private final Host peer = start("peer");

  private Host start(String name) {
    return network.start(NodeSettings.of(name, ByteSize.mebibytes(64)), 0);
  }

  @BeforeEach
  void fill() {
    network.run(Duration.ofSeconds(2));
    for (int i = 0; i < PAGES; i++) {
      OriginObject page = site.page(200_000).with("Cache-Control", "max-age=3600");
      leaving.cache.serve(Request.get(page.key), site, new SimulatedClient(leaving));
    }
    network.run(Duration.ofSeconds(1));
  }

  private void drain() {
    Future<Void> done = leaving.cache.resize(new ByteSize(0));
    assertThat(network.loop.runUntil(done::isDone, Duration.ofSeconds(10))).isTrue();
    network.run(Duration.ofSeconds(5));
  }

  @Test
  void aPeerThatStallsForAWhileStillGetsEverything() {
    peer.freeze();
    network.loop.schedule(Duration.ofSeconds(3), peer::thaw);

    drain();

    assertThat(peer.cache.statistics().objects()).isEqualTo(PAGES);
  }

  @Test
  void aPeerThatHasDiedUnnoticedCostsOnlyWhatWasOnItsWayThere() {
    Host dead = start("dead");
    network.run(Duration.ofSeconds(2));
    dead.kill();

    drain();

    assertThat(peer.cache.statistics().objects()).isGreaterThan(PAGES - 15);
  }
}
