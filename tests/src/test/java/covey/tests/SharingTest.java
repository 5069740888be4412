package covey.tests;

import static covey.cache.message.CacheStatus.Source.LOCAL;
import static covey.cache.message.CacheStatus.Source.ORIGIN;
import static covey.cache.message.CacheStatus.Source.PEER;
import static covey.tests.harness.Resource.cacheable;
import static covey.tests.harness.Resource.noise;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Separate processes act as one cache. */
class SharingTest extends Scenario {
  @ParameterizedTest(name = "{0} proxies, {1} lookup")
  @CsvSource({"REVERSE, multicast", "REVERSE, home", "FORWARD, multicast", "FORWARD, home"})
  void aCrowdCostsOneOriginRequestAndWhatOneNodeFetchedTheOthersServe(Mode mode, String lookup) {
    List<TestNode> nodes = group(mode).set("lookup", lookup).start(3);

    assertThat(originRequestsForACrowdOn(nodes)).isEqualTo(1);

    for (int size : List.of(0, 1_000, 65_536, 3_000_001)) {
      for (int first = 0; first < nodes.size(); first++) {
        String path = "/" + size + "/" + first;
        Resource object = origin.serve(path, cacheable(noise(path, size)));

        assertThat(nodes.get(first).get(path).assertIs(object).source()).as(path).isEqualTo(ORIGIN);
        assertThat(nodes.get((first + 1) % 3).get(path).assertIs(object).source())
            .as(path)
            .isEqualTo(PEER);
        assertThat(nodes.get((first + 2) % 3).get(path).assertIs(object).source())
            .as(path)
            .isEqualTo(PEER);
        eventually(
            () ->
                assertThat(nodes.stream().map(node -> node.get(path).assertIs(object).source()))
                    .as(path)
                    .containsOnly(LOCAL));
        assertThat(origin.count(path)).as(path).isEqualTo(1);
      }
    }
    assertThat(nodes).allSatisfy(node -> assertThat(node.report().queryTimeouts()).isZero());
  }

  @Test
  void aCrowdOnFreshNodesCostsOneOriginRequestWithTheDefaultTimeoutToo() {
    List<TestNode> nodes = group(Mode.REVERSE).withDefaultQueryTimeout().start(3);

    assertThat(originRequestsForACrowdOn(nodes)).isEqualTo(1);
  }

  @Test
  void nodesWithAListOfPeersShareOverTcp() throws IOException {
    Resource object = origin.serve("/object", cacheable(noise("object", 1_000_000)));
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      port = free.getLocalPort();
    }
    Group group = group(Mode.REVERSE).set("peers", "127.0.0.1:" + port);
    TestNode first = group.set("group-port", port).add();
    TestNode second = group.set("group-port", 0).start(1).get(0);

    first.get("/object").assertIs(object);

    assertThat(second.get("/object").assertIs(object).source()).isEqualTo(PEER);
    assertThat(origin.count("/object")).isEqualTo(1);
  }

  @Test
  void whatIsMeantForOneClientReachesNoOtherThroughAPeer() {
    Function<ScriptedOrigin.Asked, Resource> greeting =
        request -> Resource.of("for " + request.head().header("X-User"));
    origin.serve(
        "/private", greeting.andThen(page -> page.with("Cache-Control: private, max-age=60")));
    origin.serve("/no-store", greeting.andThen(page -> page.with("Cache-Control: no-store")));
    origin.serve(
        "/vary",
        greeting.andThen(page -> page.with("Cache-Control: max-age=3600", "Vary: X-User")));
    List<TestNode> nodes = group(Mode.REVERSE).inThisJvm().start(3);

    for (String path : List.of("/private", "/no-store", "/vary")) {
      for (TestNode node : nodes) {
        assertThat(node.get(path, "X-User: ann").text()).isEqualTo("for ann");
        assertThat(node.get(path, "X-User: bob").text()).isEqualTo("for bob");
      }
    }

    assertThat(origin.count("/private")).isEqualTo(6);
    assertThat(origin.count("/no-store")).isEqualTo(6);
    assertThat(origin.count("/vary")).isEqualTo(2);
  }

  /** 120 clients ask at once for a cold, slow object, and get its bytes as they arrive. */
  private long originRequestsForACrowdOn(List<TestNode> nodes) {
    Gate head = new Gate();
    Gate middle = new Gate();
    Resource slow =
        origin.serve(
            "/slow", cacheable(noise("slow", 600_000)).heldBy(head).heldAt(300_000, middle));
    List<Client> crowd = IntStream.range(0, 120).mapToObj(i -> nodes.get(i % 3).connect()).toList();

    crowd.forEach(client -> client.send("GET", "/slow"));
    head.awaitArrival();
    head.open();
    List<ReceivedResponse> begun =
        crowd.stream().map(client -> client.receive().read(200_000)).toList();
    middle.open();

    begun.forEach(response -> response.assertIs(slow));
    return origin.count("/slow");
  }
}
