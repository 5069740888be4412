package covey.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** Settings change under a running node. */
class ReloadTest extends Scenario {
  private final ScriptedOrigin other = closeLater(new ScriptedOrigin());

  @Test
  void routesAndRulesChangeUnderOpenConnectionsAndTheCacheStays() throws IOException {
    origin.serve("/kept", Resource.cacheable("kept"));
    Gate gate = new Gate();
    Resource slow =
        origin.serve("/b/slow", Resource.of(Resource.noise("slow", 9000)).heldAt(4000, gate));
    other.serveOthers(asked -> Resource.of("other"));
    TestNode node = start("routes: [{origin: '$A'}]");
    Client open = node.connect();
    open.get("/kept");
    ReceivedResponse underWay = node.connect().send("GET", "/b/slow").receive();

    write("routes: [{origin: '$A'}, {path: /b, origin: '$B', rules: [{default-ttl: 1h}]}]");
    assertThat(reload(node).text())
        .isEqualTo("{\"reloaded\":true,\"mistakes\":[],\"needRestart\":[]}\n");

    assertThat(open.get("/b/slow").text()).isEqualTo("other");
    gate.open();
    underWay.finish().assertIs(slow);
    assertThat(open.get("/kept").text()).isEqualTo("kept");
    assertThat(origin.count("/kept")).isEqualTo(1);
    open.get("/b/slow");
    assertThat(other.count("/b/slow")).isEqualTo(1);
    assertThat(post(node, "/api/purge", "{\"url\":\"http://a.test/b/slow\"}").status())
        .isEqualTo(200);
    open.get("/b/slow");
    assertThat(other.count("/b/slow")).as("a purge follows the new routes").isEqualTo(2);
  }

  @Test
  void healthChecksFollowTheRoutes() throws IOException {
    origin.serve("/up", Resource.of("up"));
    other.serve("/up", Resource.of("up"));
    TestNode node = start("routes: [{origin: '$A', health-check: {path: /up, interval: 50ms}}]");
    eventually(() -> assertThat(origin.count("/up")).isPositive());

    write("routes: [{origin: '$B', health-check: {path: /up, interval: 50ms}}]");
    reload(node);
    eventually(() -> assertThat(other.count("/up")).isGreaterThan(3));
    long before = origin.count("/up");
    eventually(() -> assertThat(other.count("/up")).isGreaterThan(12));
    assertThat(origin.count("/up")).isLessThanOrEqualTo(before + 1);
  }

  @Test
  void listsChangeOnlyByAGoodFile() throws IOException {
    origin.serve("/", Resource.cacheable("page"));
    TestNode node = start("connect-ports: 443");
    Client open = closeLater(new Client(node.url(), origin.url()));
    assertThat(open.get("/").status()).isEqualTo(200);
    write("allow-clients: none\npolicy: lru\norigin-timeout: 1m");
    assertThat(reload(node).text()).contains("\"needRestart\":[\"policy\"]");
    assertThat(open.get("/").status()).isEqualTo(403);

    for (var bad :
        Map.of(
                "alow-clients: 127.0.0.1", "covey.yaml:1: unknown key 'alow-clients'; did you mean",
                "tls-cert: none.pem", "covey.yaml:1: tls-cert: needs tls-listen",
                "origin: '$A'", "only at a restart",
                "", "has become empty")
            .entrySet()) {
      write(bad.getKey());
      ReceivedResponse refusal = reload(node);
      assertThat(refusal.status()).isEqualTo(422);
      assertThat(refusal.text()).contains(bad.getValue());
      assertThat(node.get("/").status()).isEqualTo(403);
    }
    write("allow-clients: 127.0.0.1");
    assertThat(reload(node).text()).contains("\"needRestart\":[]");
    assertThat(node.get("/").status()).isEqualTo(200);
  }

  @Test
  void sighupSwapsTheCertificateAndLogsABadFile() throws IOException {
    origin.serve("/", Resource.cacheable("page"));
    for (String name : List.of("old", "new")) {
      run(("openssl req -x509 -newkey ed25519 -nodes -subj /CN=$ -addext subjectAltName=IP:127.0.0.1"
                  + " -keyout $.key -out $.crt")
              .replace("$", name)
              .split(" "))
          .succeed();
    }
    String common =
        "origin: '$A'\nlisten: 0\nadmin: 0\ntls-listen: 0\ngroup: g" + UUID.randomUUID();
    write(common + "\ntls-cert: old.crt\ntls-key: old.key");
    Program node = covey("serve", "--config", "covey.yaml");
    String url = node.awaitOutput("tls +(\\S+)\\s").group(1);

    write(common + "\ntls-cert: new.crt\ntls-key: old.key");
    hangUp(node, "The old settings stay in force: covey.yaml:6: tls-cert: ");
    assertThat(run("curl", "-sS", "--cacert", "old.crt", url).succeed()).isEqualTo("page");

    write(common + "\ntls-cert: new.crt\ntls-key: new.key\nmemory: 8M");
    hangUp(node, "only at a restart: memory");
    assertThat(run("curl", "-sS", "--cacert", "new.crt", url).succeed()).isEqualTo("page");
    assertThat(origin.count("/")).isEqualTo(1);
  }

  @Test
  void aRouterOutlivesSighup() {
    Program router =
        covey("route", "--listen", "0", "--admin", "0", "--group", "g" + UUID.randomUUID());
    router.awaitOutput("is ready");
    hangUp(router, "a router reads its settings only at start");
    router.terminate();
    assertThat(router.exitCode()).isZero();
  }

  private void hangUp(Program program, String logged) {
    run("sh", "-c", "kill -HUP " + program.pid()).succeed();
    eventually(() -> assertThat(program.err()).contains(logged));
  }

  private TestNode start(String yaml) throws IOException {
    return group(Mode.FORWARD).inThisJvm().set("config", write(yaml)).add();
  }

  private Path write(String yaml) throws IOException {
    return Files.writeString(
        directory.resolve("covey.yaml"),
        yaml.replace("$A", origin.url().toString()).replace("$B", other.url().toString()));
  }

  private static ReceivedResponse reload(TestNode node) {
    return post(node, "/api/reload", "");
  }

  private static ReceivedResponse post(TestNode node, String path, String body) {
    try (Client admin = new Client(node.admin())) {
      return admin
          .send("POST", path, "Content-Length: " + body.length())
          .write(body.getBytes(UTF_8))
          .receive()
          .finish();
    }
  }
}
