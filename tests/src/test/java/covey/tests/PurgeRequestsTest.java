package covey.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus.Source;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A purge does what its sender meant, or is refused. */
class PurgeRequestsTest extends Scenario {
  @BeforeEach
  void serveEverything() {
    origin.serveOthers(request -> Resource.cacheable("page").withEtag());
  }

  @Test
  void aLiteralPrefixWithAWildcardPurgesWhatBeginsSo() {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();
    List<Supplier<ReceivedResponse>> purges =
        List.of(
            () -> send(node, "PURGE", "/news/.*", "X-Purge-Method: regex"),
            () -> send(node, "PURGE", "/news/(.*)$", "X-VC-Purge-Method: Regex"),
            () -> send(node, "PURGE", "/news/a\\.html.*", "X-Purge-Method: regex"),
            () -> send(node, "PURGE", "/news/a.html.*", "X-Purge-Method: regex"),
            () -> send(node, "BAN", "/news/*"),
            () -> send(node, "PURGE", "/news/*"),
            () -> send(node, "PURGE", "/news/.*"),
            () -> api(node, "url", "/news/*"),
            () -> api(node, "prefix", "/news/*"));
    node.get("/sport");

    for (Supplier<ReceivedResponse> purge : purges) {
      assertPurges(node.connect(), "/news/a.html?b", purge);
    }

    api(node, "prefix", "/.");
    assertThat(node.get("/sport").source()).isEqualTo(Source.LOCAL);
    assertPurges(
        node.connect(), "/sport", () -> send(node, "PURGE", "/.*", "X-Purge-Method: regex"));
  }

  @Test
  void whatCannotBeDoneIsRefusedWithTheCure() {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();
    node.get("/a");

    for (String field :
        List.of(
            "X-Purge-Method: tags",
            "X-Purge-Regex: ^/b",
            "Surrogate-Key: b",
            "Cache-Tags: b.*",
            "X-Magento-Tags-Pattern: b",
            "X-LiteSpeed-Purge: *",
            "X-Ban-Url: /b",
            "X-Host: other.test",
            "Soft-Purge: perhaps")) {
      assertRefused(send(node, "PURGE", "/a", field), 400);
    }
    for (String regex : List.of("/a", "/(a|b).*", "/.*\\.css", "/a+.*", "/\\d.*")) {
      assertRefused(send(node, "PURGE", regex, "X-Purge-Method: regex"), 400);
    }
    for (String method : List.of("BAN", "PURGEALL", "FULLBAN", "SOFTPURGE", "PURGEKEYS", "purge")) {
      assertRefused(send(node, method, "/a"), 501);
    }
    assertRefused(send(node, "PURGE", "/*.css"), 400);
    assertRefused(api(node, "url", "/*/a"), 400);
    assertRefused(
        node.connect().send("PURGE", "/a", "Content-Length: 1").write(new byte[] {'b'}).receive(),
        400);

    assertThat(node.get("/a").source()).isEqualTo(Source.LOCAL);
    assertThat(origin.requests()).hasSize(1);
    assertPurges(
        node.connect(),
        "/a",
        () ->
            send(
                node,
                "PURGE",
                "/a",
                "X-Purge-Method: default",
                "X-VC-Purge-Key: secret",
                "X-VC-Purge-Host: " + node.url().getAuthority(),
                "X-Datadog-Tags: a=b"));
  }

  @Test
  void aSoftPurgeLeavesACopyToRevalidate() {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();
    node.get("/a");

    assertThat(send(node, "PURGE", "/a", "Fastly-Soft-Purge: 1").status()).isEqualTo(200);

    node.get("/a");
    assertThat(origin.requests().get(1).head().header("If-None-Match")).isNotEmpty();
  }

  @Test
  void everySpellingOfAPathIsPurgedByEveryOther() {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();

    for (List<String> spellings :
        List.of(
            List.of("/caf%C3%A9", "/caf%c3%a9", "/café"),
            List.of("/~a", "/%7Ea", "/%7ea"),
            List.of("/a%2Fb?c=%3A", "/a%2fb?c=%3a"),
            List.of("/a(b)?c[]=|", "/a%28b%29?c%5B%5D=%7C"))) {
      for (String stored : spellings) {
        for (String named : spellings) {
          Client client = node.connect();
          assertPurges(client, bytes(stored), () -> send(node, "PURGE", bytes(named)));
          assertPurges(client, bytes(stored), () -> api(node, "url", named));
          assertPurges(client, bytes(stored + "x"), () -> api(node, "prefix", named));
        }
      }
    }
    for (String named : List.of("/a/b#c", "/%61/%62", "/a/./c/../b")) {
      assertPurges(node.connect(), "/a/b", () -> send(node, "PURGE", named));
      assertPurges(node.connect(), "/a/b", () -> api(node, "url", named));
    }
    send(node, "PURGE", "/a%2Fb");
    assertThat(node.get("/a/b").source())
        .as("an escaped slash is no slash")
        .isEqualTo(Source.LOCAL);
  }

  @Test
  void everySpellingOfAHostIsPurgedByEveryOther() throws IOException {
    Path routes =
        Files.writeString(
            directory.resolve("covey.yaml"),
            "routes: [{origin: '%s', keep-host: true}]".formatted(origin.url()));
    for (TestNode node :
        List.of(
            group(Mode.FORWARD).inThisJvm().set("config", routes).add(),
            group(Mode.FORWARD).inThisJvm().set("parent", origin.url()).add())) {
      Client other = visit(node, "http://a.test:81");
      other.get("/a");

      for (String stored : List.of("http://a.test", "http://a.test.")) {
        for (String named :
            List.of("http://A.Test:80", "http://a.test.", "https://a.test", "https://a.test:443")) {
          Client client = visit(node, stored);
          assertPurges(client, "/a", () -> visit(node, named).send("PURGE", "/a").receive());
          assertPurges(client, "/a", () -> api(node, "url", named + "/a"));
          assertPurges(client, "/a", () -> api(node, "prefix", named));
        }
      }

      assertThat(other.get("/a").source()).isEqualTo(Source.LOCAL);
    }
  }

  @Test
  void theCommandRefusesAUrlThatItsLocaleHasGarbled() {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();
    String script = "exec \"$0\" purge --admin \"$1\" \"$(printf '/caf\\351')\"";

    Program purge =
        run(Map.of("LC_ALL", "C"), "sh", "-c", script, LAUNCHER, node.admin().getAuthority());

    assertThat(purge.exitCode()).isEqualTo(2);
    assertThat(purge.err()).contains("UTF-8");
  }

  @Test
  void aRouterWithoutNodesPassesNoPurgeToTheOrigin() {
    String flags = "route --listen 0 --admin 0 --group g" + UUID.randomUUID();
    Program router = covey((flags + " --origin " + origin.url()).split(" "));
    URI url = URI.create(router.awaitOutput("listen +(\\S+)\\s").group(1));

    assertThat(closeLater(new Client(url)).send("PURGE", "/a").receive().status()).isEqualTo(503);
    assertThat(origin.requests()).isEmpty();
  }

  private void assertPurges(Client client, String stored, Supplier<ReceivedResponse> purge) {
    client.get(stored);
    assertThat(client.get(stored).source()).isEqualTo(Source.LOCAL);
    ReceivedResponse answer = purge.get();
    assertThat(answer.status()).as(answer.text()).isEqualTo(200);
    assertThat(client.get(stored).source()).as(stored).isEqualTo(Source.ORIGIN);
  }

  private static void assertRefused(ReceivedResponse answer, int status) {
    assertThat(answer.status()).as(answer.text()).isEqualTo(status);
    assertThat(answer.text()).contains("covey purge").hasLineCount(1);
  }

  private Client visit(TestNode node, String site) {
    return closeLater(new Client(node.url(), URI.create(site)));
  }

  private static String bytes(String text) {
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  private static ReceivedResponse send(
      TestNode node, String method, String target, String... fields) {
    return node.connect().send(method, target, fields).receive().finish();
  }

  private static ReceivedResponse api(TestNode node, String key, String value) {
    byte[] body = "{\"%s\":\"%s\"}".formatted(key, value).getBytes(UTF_8);
    try (Client admin = new Client(node.admin())) {
      admin.send("POST", "/api/purge", "Content-Length: " + body.length);
      return admin.write(body).receive().finish();
    }
  }
}
