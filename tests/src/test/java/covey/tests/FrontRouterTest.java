package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.app.config.ConfigException;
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
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class FrontRouterTest extends Scenario {
  private final String name = "test-" + UUID.randomUUID();
  private final List<String> warnings = new ArrayList<>();

  private FrontRouter router(String... more) throws Exception {
    Map<String, String> flags =
        new HashMap<>(Map.of("group", name, "listen", "127.0.0.1:0", "admin", "127.0.0.1:0"));
    for (int i = 0; i < more.length; i += 2) {
      flags.put(more[i], more[i + 1]);
    }
    return closeLater(FrontRouter.start(Configuration.load(flags, Map.of()), warnings::add));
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
  void aPathThatARuleClosesStaysClosedWithoutNodes() throws Exception {
    String rules = write("rules.yaml", "rules: [{path: /admin, respond: {status: 403}}]");
    FrontRouter router = router("origin", origin.url().toString(), "config", rules);
    assertThat(client(router, "listen").get("/admin").status()).isEqualTo(503);
    assertThat(origin.requests()).isEmpty();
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

  @Test
  void tlsIsRenewedAndATrustingNodeLearnsOfIt() throws Exception {
    origin.serve("/page", Resource.cacheable("page"));
    certify("first");
    String routes =
        write(
            "routes.yaml",
            "trusted-proxies: 127.0.0.1\nroutes: [{origin: '%s', forwarded: [proto]}]"
                .formatted(origin.url()));
    TestNode node = group(Mode.FORWARD).set("group", name).set("config", routes).inThisJvm().add();
    FrontRouter router =
        router(
            "config",
            routes,
            "tls-listen",
            "127.0.0.1:0",
            "tls-cert",
            file("site.crt"),
            "tls-key",
            file("site.key"));
    awaitNode(router, node);
    String page = url(router, "tls") + "/page";

    assertThat(curl(page)).startsWith("HTTP/2 200").contains(node.name()).endsWith("page");
    client(router, "listen").get("/page", "X-Forwarded-Proto: https");
    assertThat(origin.requests())
        .extracting(asked -> asked.head().header("X-Forwarded-Proto"))
        .containsExactly("https", "http");

    certify("second");
    eventually(() -> assertThat(curl(page)).endsWith("page"));
  }

  /** Replaces the certificate, which is all that {@link #curl} trusts. */
  private void certify(String subject) {
    run(("openssl req -x509 -newkey ed25519 -nodes -addext subjectAltName=IP:127.0.0.1"
                + " -keyout site.key -out site.crt -subj /CN="
                + subject)
            .split(" "))
        .succeed();
  }

  private String curl(String url) {
    return run("curl", "-sSi", "--noproxy", "*", "--cacert", "site.crt", url).succeed();
  }

  @Test
  void passwordsAndDomainsGuardRequestsAndTunnels() throws Exception {
    Resource page = origin.serve("/page", Resource.cacheable("page"));
    TestNode node = group(Mode.FORWARD).set("group", name).inThisJvm().add();
    FrontRouter router = router("htpasswd", users(), "deny-domains", "localhost");
    awaitNode(router, node);
    Client client = closeLater(new Client(url(router, "listen"), origin.url()));
    String end = origin.url().getAuthority();
    String denied = "localhost:" + origin.url().getPort();

    ReceivedResponse challenge = client.get("/page");
    assertThat(challenge.status()).isEqualTo(407);
    assertThat(challenge.header("Proxy-Authenticate")).startsWith("Basic");
    assertThat(client.get("/page", login("wrong")).status()).isEqualTo(407);
    assertThat(connect(router, end)).isEqualTo(407);
    assertThat(client(router, "listen").get("http://" + denied + "/page", login("right")).status())
        .isEqualTo(403);
    assertThat(connect(router, denied, login("right"))).isEqualTo(403);
    assertThat(origin.requests()).isEmpty();

    client.get("/page", login("right")).assertIs(page);
    assertThat(connect(router, end, login("right"))).isEqualTo(200);
  }

  @Test
  void aNodeWithPasswordsIsNeverGivenThoseOfTheRoutersClients() throws Exception {
    TestNode node =
        group(Mode.FORWARD).set("group", name).set("htpasswd", users()).inThisJvm().add();
    FrontRouter router = router("htpasswd", users());
    awaitNode(router, node);

    ReceivedResponse refusal =
        closeLater(new Client(url(router, "listen"), origin.url())).get("/page", login("right"));

    assertThat(refusal.status()).isEqualTo(407);
    assertThat(refusal.header("Via")).isNotNull();
  }

  @Test
  void theRulesOfAForwardProxyLeaveReverseNodesOpenAndPurgesAreLimitedOnRequest() throws Exception {
    Resource page = origin.serve("/page", Resource.cacheable("page"));
    TestNode node =
        group(Mode.REVERSE).set("group", name).set("allow-purge", "127.0.0.1").inThisJvm().add();
    FrontRouter strict =
        router("htpasswd", users(), "allow-clients", "none", "allow-purge", "none");
    FrontRouter plain = router();
    awaitNode(strict, node);
    awaitNode(plain, node);

    client(strict, "listen").get("/page").assertIs(page);
    assertThat(purge(strict)).isEqualTo(403);
    client(strict, "listen").get("/page").assertIs(page);
    assertThat(origin.count("/page")).isOne();

    assertThat(purge(plain, "Via: 1.1 elsewhere")).isEqualTo(200);
    client(strict, "listen").get("/page").assertIs(page);
    assertThat(origin.count("/page")).isEqualTo(2);
  }

  @Test
  void requestsAreCountedAndLogged() throws Exception {
    origin.serve("/page", Resource.cacheable("page"));
    TestNode node = group(Mode.REVERSE).set("group", name).inThisJvm().add();
    FrontRouter router = router("access-log", file("access.log"), "allow-purge", "none");
    awaitNode(router, node);

    client(router, "listen").get("/page");
    purge(router);

    Client admin = client(router, "admin");
    eventually(
        () ->
            assertThat(admin.get("/metrics").text().lines())
                .contains(
                    "covey_requests_total{status=\"2xx\"} 1.0",
                    "covey_requests_total{status=\"4xx\"} 1.0",
                    "covey_response_head_seconds_count 1",
                    "covey_sent_bytes_total 4.0",
                    "covey_members 1.0"));
    String page = url(router, "listen") + "/page HTTP/1.1\" ";
    eventually(
        () ->
            assertThat(directory.resolve("access.log"))
                .content()
                .contains("\"GET " + page + "200 4 ", "\"PURGE " + page + "403 "));
  }

  @Test
  void aClientThatTricklesBlankLinesIsCutOff() throws Exception {
    URI router = url(router("client-timeout", "1s"), "listen");
    Socket client = closeLater(new Socket(router.getHost(), router.getPort()));
    client.setSoTimeout(20);

    eventually(() -> assertThat(isClosedAfterABlankLine(client)).isTrue());
  }

  private static boolean isClosedAfterABlankLine(Socket client) throws IOException {
    try {
      client.getOutputStream().write(new byte[] {'\r', '\n'});
      return client.getInputStream().read() < 0;
    } catch (SocketTimeoutException stillOpen) {
      return false;
    } catch (SocketException reset) {
      return true;
    }
  }

  @Test
  void whatOnlyANodeCanHaveInASharedFileDoesNotStopARouter() throws Exception {
    String nodes =
        "origin: '%s'\ntls-listen: 127.0.0.1:0\ntls-cert: %s\naccess-log: %s\n"
            .formatted(origin.url(), file("site.crt"), file("logs/node.log"));
    FrontRouter elsewhere = router("config", write("elsewhere.yaml", nodes));
    assertThat(elsewhere.describe()).doesNotContain("https:");
    assertThat(warnings).hasSize(2).allMatch(line -> line.startsWith("going on without"));
    assertThatThrownBy(() -> router("tls-listen", "127.0.0.1:0", "tls-cert", file("site.crt")))
        .isInstanceOf(ConfigException.class);
    router("config", write("keys.yaml", "tls-cert: " + file("site.crt")));
    assertThat(warnings).last().asString().contains("needs tls-listen");

    warnings.clear();
    certify("node");
    Files.createDirectory(directory.resolve("logs"));
    String more = "listen: 127.0.0.1:0\nallow-purge: none\ntls-key: " + file("site.key");
    FrontRouter beside = router("config", write("beside.yaml", nodes + more));
    assertThat(beside.describe()).doesNotContain("https:");
    assertThat(directory.resolve("logs")).isEmptyDirectory();
    assertThat(purge(beside)).as("passed on, but there is no node").isEqualTo(503);
    assertThat(warnings).hasSize(3).allMatch(line -> line.contains("is left to the node"));
  }

  private Client client(FrontRouter router, String port) {
    return closeLater(new Client(url(router, port)));
  }

  private int purge(FrontRouter router, String... fields) {
    return client(router, "listen").send("PURGE", "/page", fields).receive().status();
  }

  private int connect(FrontRouter router, String end, String... fields) {
    List<String> lines = new ArrayList<>(List.of("CONNECT " + end + " HTTP/1.1", "Host: " + end));
    lines.addAll(List.of(fields));
    byte[] head = (String.join("\r\n", lines) + "\r\n\r\n").getBytes(StandardCharsets.UTF_8);
    return client(router, "listen").write(head).receive().status();
  }

  private String users() throws Exception {
    byte[] hash =
        MessageDigest.getInstance("SHA-1").digest("right".getBytes(StandardCharsets.UTF_8));
    return write("users", "ann:{SHA}" + Base64.getEncoder().encodeToString(hash));
  }

  private static String login(String password) {
    byte[] pair = ("ann:" + password).getBytes(StandardCharsets.UTF_8);
    return "Proxy-Authorization: Basic " + Base64.getEncoder().encodeToString(pair);
  }

  private String file(String name) {
    return directory.resolve(name).toString();
  }

  private String write(String name, String text) throws IOException {
    return Files.writeString(directory.resolve(name), text).toString();
  }
}
