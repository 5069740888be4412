package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A neighbour or an origin that fails before the client has a byte leads to the next source. */
class NextSourceTest extends Scenario {
  private static final byte ICP_HIT = 2;
  private static final byte ICP_MISS = 3;

  private final ScriptedOrigin faulty = closeLater(new ScriptedOrigin());
  private final Resource page = Resource.cacheable("page");
  private final Resource small = Resource.cacheable(Resource.noise("small", 9_000));
  private final Resource large = Resource.cacheable(Resource.noise("large", 900_000));
  private final Gate hangUp = new Gate();
  private final Gate stall = new Gate();

  @BeforeEach
  void prepare() {
    origin.serveOthers(request -> page);
    hangUp.hangUp();
  }

  @ParameterizedTest
  @ValueSource(strings = {"icp-siblings", "icp-parents"})
  void aNeighbourThatBreaksOffLeadsToTheOrigin(String kind) throws IOException {
    TestNode node = askingNeighbour(kind);
    List<Resource> faults =
        List.of(
            small.heldBy(hangUp),
            small.withStatus(503),
            small.withStatus(403),
            small.heldAt(0, hangUp),
            small.chunked().heldAt(0, hangUp),
            small.heldAt(4_000, hangUp),
            large.heldAt(0, hangUp),
            large.heldAt(4_000, hangUp));

    for (int i = 0; i < faults.size(); i++) {
      faulty.serve(origin.url() + "/" + i, faults.get(i));
      node.get("/" + i).assertIs(page);
    }

    assertThat(faulty.requests()).hasSizeGreaterThanOrEqualTo(faults.size());
    for (Resource sound : List.of(small, large, large.chunked(), Resource.cacheable(""))) {
      String path = "/sound" + faulty.requests().size();
      faulty.serve(origin.url() + path, sound);
      node.get(path).assertIs(sound);
    }
  }

  @Test
  void aSiblingThatStallsAfterItsHeadLeadsToTheOrigin() throws Exception {
    TestNode node = askingNeighbour("icp-siblings");
    faulty.serve(origin.url() + "/head", small.heldAt(0, stall));
    faulty.serve(origin.url() + "/part", small.chunked().heldAt(4_000, stall));

    Future<ReceivedResponse> part = meanwhile(() -> node.get("/part"));

    node.get("/head").assertIs(page);
    part.get().assertIs(page);
  }

  @Test
  void aParentsStreamIsNotHeldBack() throws IOException {
    TestNode node = askingNeighbour("icp-parents");
    Resource events = Resource.of("first second").chunked().heldAt(5, stall);
    faulty.serve(origin.url() + "/events", events);

    ReceivedResponse response = node.connect().send("GET", "/events").receive().read(5);

    stall.open();
    response.assertIs(events);
  }

  @Test
  void anOriginThatSendsOnlyAHeadLeadsToTheNext() throws IOException {
    Path routes =
        Files.writeString(
            directory.resolve("covey.yaml"),
            "routes: [{origin: ['%s', '%s']}]".formatted(faulty.url(), origin.url()));
    for (Resource fault :
        List.of(
            small.heldAt(0, hangUp),
            small.chunked().heldAt(0, hangUp),
            Resource.of("private").heldAt(0, stall))) {
      faulty.serveOthers(request -> fault);
      Client client =
          group(Mode.FORWARD)
              .inThisJvm()
              .set("config", routes)
              .set("origin-timeout", "3s")
              .add()
              .connect();

      client.get("/").assertIs(page);
    }

    assertThat(faulty.count("/")).isEqualTo(3);
  }

  /** A sibling claims every URL, and a parent none. */
  private TestNode askingNeighbour(String kind) throws IOException {
    DatagramSocket icp = closeLater(new DatagramSocket(0, InetAddress.getByName("127.0.0.1")));
    meanwhile(() -> answerAll(icp, kind.equals("icp-siblings") ? ICP_HIT : ICP_MISS));
    return group(Mode.FORWARD)
        .inThisJvm()
        .set("icp", 0)
        .set("icp-timeout", "5s")
        .set("origin-timeout", "15s")
        .set(kind, faulty.url().getAuthority() + ":" + icp.getLocalPort())
        .add();
  }

  /** A reply is the query less the requester's address (RFC 2186 section 2). */
  private static Void answerAll(DatagramSocket icp, byte opcode) throws IOException {
    while (true) {
      DatagramPacket query = new DatagramPacket(new byte[1024], 1024);
      icp.receive(query);
      int length = query.getLength() - 4;
      ByteBuffer reply = ByteBuffer.allocate(length);
      reply.put(query.getData(), 0, 20).put(query.getData(), 24, length - 20);
      reply.put(0, opcode).putShort(2, (short) length);
      icp.send(new DatagramPacket(reply.array(), length, query.getSocketAddress()));
    }
  }
}
