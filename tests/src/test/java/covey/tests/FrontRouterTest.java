package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.app.config.Configuration;
import covey.app.node.FrontRouter;
import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class FrontRouterTest extends Scenario {
  private final String name = "test-" + UUID.randomUUID();

  private FrontRouter router(String... more) throws Exception {
    Map<String, String> flags =
        new HashMap<>(Map.of("group", name, "listen", "127.0.0.1:0", "admin", "127.0.0.1:0"));
    for (int i = 0; i < more.length; i += 2) {
      flags.put(more[i], more[i + 1]);
    }
    return closeLater(FrontRouter.start(Configuration.load(flags, Map.of()), warning -> {}));
  }

  private static URI url(FrontRouter router, String port) {
    return URI.create(router.describe().replaceFirst("(?s).*  " + port + " +(\\S+).*", "$1"));
  }

  private static void awaitNode(FrontRouter router, TestNode node) {
    eventually(() -> assertThat(router.describe()).contains(node.name()));
  }

  @Test
  void noGetFailsWhileANodeIsKilledAndAnotherAdded() throws Exception {
    List<Resource> files = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      byte[] body = Resource.noise("file" + i, i % 3 == 0 ? 400_000 : 3000);
      files.add(origin.serve("/" + i, Resource.cacheable(body).withEtag()));
    }
    Resource huge =
        origin.serve("/huge", Resource.cacheable(Resource.noise("huge", 24 << 20)).withEtag());
    Group group = group(Mode.REVERSE).set("group", name);
    TestNode doomed = group.add();
    List<FrontRouter> routers = List.of(router("allocate", "rr"), router("allocate", "saa"));
    routers.forEach(router -> awaitNode(router, doomed));
    Client slow = closeLater(new Client(url(routers.get(0), "listen")));
    ReceivedResponse begun = slow.send("GET", "/huge").receive().read(1000);
    TestNode survivor = group.inThisJvm().add();
    routers.forEach(router -> awaitNode(router, survivor));

    AtomicBoolean enough = new AtomicBoolean();
    List<Future<Integer>> load = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      Client client = closeLater(new Client(url(routers.get(i % 2), "listen")));
      int first = i;
      load.add(
          meanwhile(
              () -> {
                int n = 0;
                for (; !enough.get(); n++) {
                  client.get("/" + (first + n) % 12).assertIs(files.get((first + n) % 12));
                }
                return n;
              }));
    }
    eventually(() -> assertThat(doomed.report().localHits()).isGreaterThan(20));
    doomed.kill();
    begun.finish().assertIs(huge);
    TestNode added = group.add();
    eventually(() -> assertThat(added.report().localHits()).isGreaterThan(20));
    enough.set(true);
    for (Future<Integer> gets : load) {
      assertThat(gets.get()).isPositive();
    }
  }

  @Test
  void whatNoNodeCanTakeGoesToTheOriginOrIsRefused() throws Exception {
    Resource page = origin.serve("/page", Resource.cacheable("page"));
    FrontRouter bare = router();
    assertThat(closeLater(new Client(url(bare, "listen"))).get("/page").status()).isEqualTo(503);
    assertThat(closeLater(new Client(url(bare, "admin"))).get("/ready").status()).isEqualTo(200);
    FrontRouter router = router("origin", origin.url().toString(), "node-requests", "1");
    Client client = closeLater(new Client(url(router, "listen")));
    client.get("/page").assertIs(page);

    TestNode node = group(Mode.REVERSE).set("group", name).inThisJvm().add();
    awaitNode(router, node);
    assertThat(closeLater(new Client(url(router, "admin"))).get("/api/cluster").text())
        .contains(node.name());
    assertThat(client.get("/page").header("Via")).contains(node.name());
    origin.serve("/held", Resource.cacheable("held").heldBy(new Gate()));
    closeLater(new Client(url(router, "listen"))).send("GET", "/held");
    eventually(() -> assertThat(origin.count("/held")).isOne());
    assertThat(client.get("/page").assertIs(page).header("Via")).doesNotContain(node.name());
  }

  @Test
  void aForwardGroupGetsRawTargetsBodiesAndTunnels() throws Exception {
    Resource odd = origin.serve("/a/../b%2f?c=|", Resource.of("odd"));
    TestNode node = group(Mode.FORWARD).set("group", name).inThisJvm().add();
    FrontRouter router = router();
    awaitNode(router, node);
    Client client = closeLater(new Client(url(router, "listen"), origin.url()));
    client.get("/a/../b%2f?c=|").assertIs(odd);
    byte[] upload = Resource.noise("upload", 200_000);
    client.send("POST", "/a/../b%2f?c=|", "Content-Length: 200000").write(upload);
    client.receive().finish().assertIs(odd);
    assertThat(origin.requests().get(1).body()).isEqualTo(upload);

    Client tunnel = closeLater(new Client(url(router, "listen")));
    String end = origin.url().getAuthority();
    String connect = "CONNECT " + end + " HTTP/1.1\r\nHost: " + end + "\r\n\r\n";
    assertThat(tunnel.write(connect.getBytes(StandardCharsets.UTF_8)).receive().status())
        .isEqualTo(200);
    tunnel.get("/a/../b%2f?c=|").assertIs(odd);

    URI closed = url(router("allow-clients", "192.0.2.0/24"), "listen");
    assertThat(closeLater(new Client(closed, origin.url())).get("/").status()).isEqualTo(403);
    assertThat(
            closeLater(new Client(closed))
                .write(connect.getBytes(StandardCharsets.UTF_8))
                .receive()
                .status())
        .isEqualTo(403);
  }
}
