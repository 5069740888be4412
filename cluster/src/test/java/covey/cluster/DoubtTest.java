package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.Request;
import covey.cache.store.Ban;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A node that may have missed a purge checks each copy with the origin, and does so once. */
class DoubtTest {
  private final FaultyNetwork network = new FaultyNetwork(1);
  private final SimulatedOrigin site = new SimulatedOrigin(network.loop);
  private final OriginObject page = site.page(1000).with("Cache-Control", "max-age=3600");
  private final Host peer = network.start(NodeSettings.of("peer", ByteSize.mebibytes(8)), 0);
  private final Host node = network.start(NodeSettings.of("node", ByteSize.mebibytes(8)), 0);

  @BeforeEach
  void meet() {
    network.run(Duration.ofSeconds(1));
  }

  private SimulatedClient begin() {
    SimulatedClient client = new SimulatedClient(node);
    node.cache.serve(Request.get(page.key), site, client);
    return client;
  }

  private void assertCrowdGetsTheLatest() {
    List<SimulatedClient> clients = Stream.generate(this::begin).limit(20).toList();
    network.loop.runUntil(
        () -> clients.stream().allMatch(SimulatedClient::isOver), Duration.ofSeconds(20));
    clients.forEach(client -> SimulatedGroup.assertBody(client, page.body()));
  }

  private void pauseWithNobodyToCatchUpFrom() {
    node.freeze();
    peer.kill();
    network.run(Duration.ofSeconds(5));
    node.thaw();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void afterAPauseOneCheckServesAllWhoWaitAndAllWhoComeLater(boolean tagged) {
    page.tagged = tagged;
    assertCrowdGetsTheLatest();

    pauseWithNobodyToCatchUpFrom();

    assertCrowdGetsTheLatest();
    network.run(Duration.ofSeconds(1));
    assertCrowdGetsTheLatest();
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void aSecondPauseNeedsASecondCheck() {
    assertCrowdGetsTheLatest();
    pauseWithNobodyToCatchUpFrom();
    assertCrowdGetsTheLatest();

    page.edition++;
    pauseWithNobodyToCatchUpFrom();

    assertCrowdGetsTheLatest();
    assertThat(site.requests).hasSize(3);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFetchFromBeforeThePauseIsNoCheck(boolean hadItsHead) {
    page.size = 200_000;
    page.delay = Duration.ofSeconds(hadItsHead ? 0 : 7);
    page.pause = Duration.ofSeconds(2);
    begin();
    network.run(Duration.ofMillis(500));

    page.edition++;
    pauseWithNobodyToCatchUpFrom();

    assertCrowdGetsTheLatest();
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void afterMissingMorePurgesThanAreOnRecordOneCheckServesAllWhoWait() {
    assertCrowdGetsTheLatest();

    node.cache.purge(List.of(Ban.DOUBT_EVERYTHING));
    network.run(Duration.ofSeconds(1));

    assertCrowdGetsTheLatest();
    assertThat(site.requests).hasSize(2);
  }
}
