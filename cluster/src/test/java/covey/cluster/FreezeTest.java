package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.Request;
import covey.cache.store.Ban;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A process that stood still while the group purged without it. */
class FreezeTest {
  private final FaultyNetwork network = new FaultyNetwork(1);
  private final SimulatedOrigin site = new SimulatedOrigin(network.loop);
  private final OriginObject page = site.page(1000).with("Cache-Control", "max-age=3600");
  private final Host a = network.start(NodeSettings.of("a", ByteSize.mebibytes(1)), 0);
  private final Host b = network.start(NodeSettings.of("b", ByteSize.mebibytes(1)), 0);

  private String editionAt(Host host) {
    SimulatedClient client = new SimulatedClient(host);
    host.cache.serve(Request.get(page.key), site, client);
    network.loop.runUntil(client::isOver, Duration.ofSeconds(5));
    return client.header("Edition");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void servesNothingUncheckedUntilItHasCaughtUp(int freezes) {
    network.run(Duration.ofSeconds(1));
    assertThat(editionAt(b)).isEqualTo("1");
    network.partition(host -> host.equals(b) ? 1 : 0);
    b.freeze();
    page.edition++;
    a.cache.purge(List.of(Ban.ofKey(page.key)));

    for (int i = 0; i < freezes; i++) {
      b.freeze();
      network.run(Duration.ofSeconds(20));
      b.thaw();
      network.run(Duration.ofSeconds(1));
    }

    assertThat(editionAt(b)).isEqualTo("2");
  }
}
