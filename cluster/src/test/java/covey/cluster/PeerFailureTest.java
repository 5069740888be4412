package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cluster.wire.StreamMessages;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A peer that fails before the client has a byte of the body leads to the next source. */
class PeerFailureTest {
  private final FaultyNetwork network = new FaultyNetwork(1);
  private final SimulatedOrigin site = new SimulatedOrigin(network.loop);
  private final OriginObject page = site.page(400_000);
  private final Host peer = network.start(NodeSettings.of("peer", ByteSize.mebibytes(8)), 0);
  private final Host node = network.start(NodeSettings.of("node", ByteSize.mebibytes(8)), 0);

  @BeforeEach
  void meet() {
    network.run(Duration.ofSeconds(1));
  }

  private SimulatedClient begin(Host host, Loader origin, String... fields) {
    SimulatedClient client = new SimulatedClient(host);
    host.cache.serve(Request.get(page.key).with(Headers.of(fields)), origin, client);
    return client;
  }

  private SimulatedClient finish(SimulatedClient client) {
    network.loop.runUntil(client::isOver, Duration.ofSeconds(30));
    return client;
  }

  /** The peer gets a head from the origin and no body, and perhaps a failure after two seconds. */
  private void peerGetsOnlyAHead(String tag, long length, boolean fails) {
    Headers headers = page.headers.with("Request-Id", "1");
    Response head = new Response(200, tag.isEmpty() ? headers : headers.with("ETag", tag), length);
    begin(
        peer,
        (request, sink) -> {
          sink.head(head);
          return peer.schedule(
              Duration.ofSeconds(fails ? 2 : 60), () -> sink.fail(Failure.badGateway("closed")));
        });
    network.run(Duration.ofMillis(100));
  }

  @ParameterizedTest
  @CsvSource({
    "'',400000,dies",
    "'',-1,dies",
    "'',-1,freezes",
    "'',400000,breaks off",
    "'',-1,breaks off",
    "W/\"0\",400000,freezes",
    "W/\"0\",-1,dies",
    "\"0\",400000,dies",
    "\"0\",-1,freezes",
    "\"0\",400000,breaks off"
  })
  void afterTheHeadItsClientsShareOneFetchFromTheOrigin(String tag, long length, String fault) {
    peerGetsOnlyAHead(tag, length, fault.equals("breaks off"));
    page.tagged = !tag.isEmpty();
    List<SimulatedClient> clients = Stream.generate(() -> begin(node, site)).limit(5).toList();
    network.run(Duration.ofSeconds(1));

    if (fault.equals("dies")) {
      network.crash(peer);
    } else if (fault.equals("freezes")) {
      peer.freeze();
    }

    clients.forEach(client -> SimulatedGroup.assertBody(finish(client), page.body()));
    assertThat(site.requests).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\"0\""})
  void aMultipartResponseDoesNotBeginBeforeItsFirstPartHasCome(String tag) {
    peerGetsOnlyAHead(tag, page.size, false);
    SimulatedClient client = begin(node, site, "Range", "bytes=0-9,20-29");
    network.run(Duration.ofSeconds(1));

    network.crash(peer);

    assertThat(finish(client).body()).containsSequence(page.part(20, 30));
  }

  @Test
  void aPeerThatKeepsOfferingWhatItCannotSendIsPassedOver() {
    page.size = 3_000_000;
    finish(begin(peer, site));
    finish(begin(node, site, "Range", "bytes=0-9"));
    // As from a disk that fails every read: the stream ends where it was to begin.
    network.tamper =
        message ->
            message instanceof StreamMessages.Data data
                ? new StreamMessages.End(data.id(), StreamMessages.Ending.SHORT, data.position())
                : message;

    SimulatedGroup.assertBody(finish(begin(node, site)), page.body());
  }
}
