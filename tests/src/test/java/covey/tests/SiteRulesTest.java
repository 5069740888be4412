package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules that let a node stand alone in front of a site. */
class SiteRulesTest extends RuleScenario {
  @Test
  void aRedirectKeepsTheClientsTextAsText() {
    TestNode node =
        node(
            "scheme: http, redirect: {to: 'https://${host}${target}', status: 301}",
            "path: '*/', redirect: {to: '${target}index'}",
            "response-headers: {set: {Strict-Transport-Security: max-age=60}}");
    ReceivedResponse moved = node.get("/a%0d%0a?x=${host}");
    assertThat(moved.status()).isEqualTo(301);
    assertThat(moved.header("Location")).isEqualTo("https://127.0.0.1/a%0d%0a?x=${host}");
    assertThat(moved.header("Strict-Transport-Security")).isEqualTo("max-age=60");
    assertThat(node.get("//evil.example.org/").header("Location"))
        .isEqualTo("/evil.example.org/index");
    assertThat(origin.requests()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/admin/x", "//%61dmin/x", "/open/../admin/x", "/open/..%2fadmin/x", "/admin%2Fx"})
  void aBlockPageCoversEverySpelling(String path) throws IOException {
    Path page = Files.writeString(directory.resolve("closed.html"), "<h1>Closed</h1>");
    TestNode node =
        node(
            "path: /admin/*, unless: {client: 10.0.0.0/8}, respond: {status: 403, file: '"
                + page
                + "'}");
    ReceivedResponse closed = node.get(path, "X-Forwarded-For: 10.0.0.1");
    assertThat(closed.status()).isEqualTo(403);
    assertThat(closed.header("Content-Type")).startsWith("text/html");
    assertThat(closed.text()).isEqualTo("<h1>Closed</h1>");
  }

  @Test
  void aTrustedProxyNamesTheClientAndTheScheme() {
    TestNode node =
        configured(
                Mode.REVERSE,
                rules("client: 10.0.0.0/8, scheme: https, respond: {body: '${client}'}"))
            .set("trusted-proxies", "127.0.0.1")
            .add();
    String https = "X-Forwarded-Proto: https";
    assertThat(node.get("/", https, "X-Forwarded-For: 10.0.0.1").text()).isEqualTo("${client}");
    assertThat(node.get("/", https, "X-Forwarded-For: 10.0.0.1, 192.0.2.1").status())
        .isEqualTo(404);
  }

  @Test
  void aRuleClosesATunnelOrTakesItPastTheParent() {
    TestNode node =
        configured(Mode.FORWARD, rules("host: localhost, respond: {status: 403}", "parent: none"))
            .set("parent", storage.url())
            .add();
    int port = origin.url().getPort();
    Resource page = origin.serve("/a", Resource.of("direct"));
    Client closed = closeLater(new Client(node.url()));
    closed.write(
        ("CONNECT localhost:" + port + " HTTP/1.1\r\nHost: localhost:" + port + "\r\n\r\n")
            .getBytes(StandardCharsets.US_ASCII));
    assertThat(closed.receive().status()).isEqualTo(403);
    Client open = closeLater(new Client(node.url()));
    open.write(
        ("CONNECT 127.0.0.1:" + port + " HTTP/1.1\r\nHost: 127.0.0.1:" + port + "\r\n\r\n")
            .getBytes(StandardCharsets.US_ASCII));
    assertThat(open.receive().status()).isEqualTo(200);
    open.get("/a").assertIs(page);
    assertThat(storage.requests()).isEmpty();
  }

  @Test
  void responseHeadersAreMadeForEachClientAndNeverStored() {
    origin.serve("/a", Resource.cacheable("x").with("X-Powered-By: PHP", "Link: a"));
    TestNode node =
        node(
            "response-headers: {remove: x-powered-by, add: {Link: b}}",
            "cookie: debug, response-headers: {set: {X-Id: '${id}'}}");
    String first = node.get("/a", "Cookie: debug=1").header("X-Id");
    assertThat(node.get("/a", "Cookie: debug=1").header("X-Id")).hasSize(16).isNotEqualTo(first);
    ReceivedResponse hit = node.get("/a");
    assertThat(hit.header("X-Id") + hit.header("X-Powered-By")).isEmpty();
    assertThat(hit.header("Link")).isEqualTo("a, b");
    assertThat(origin.requests()).hasSize(1);
  }

  @Test
  void theNodesOwnFieldsCanBeRemovedOrSet() {
    origin.serve("/a", Resource.cacheable("x"));
    TestNode node =
        node(
            "unless: {cookie: debug}, response-headers: {remove: [Age, Cache-Status], set: {Via: cdn}}");
    for (int i = 0; i < 40; i++) {
      ReceivedResponse hidden = node.get("/a");
      assertThat(hidden.header("Age") + hidden.header("Cache-Status") + hidden.header("Via"))
          .isEqualTo("cdn");
    }
    assertThat(node.get("/a", "Cookie: debug=1").header("Cache-Status")).contains("; hit");
  }

  @Test
  void requestsThatTheOriginIsSentDifferentlyShareNoCopy() {
    origin.serve(
        "/a",
        asked ->
            Resource.cacheable(
                asked.head().header("X-Device") + asked.head().header("Authorization")));
    TestNode node =
        node(
            "request-headers: {remove: X-Device, set: {Authorization: key}}",
            "header: {User-Agent: '*Mobile*'}, request-headers: {set: {X-Device: phone}}");
    for (int i = 0; i < 2; i++) {
      assertThat(node.get("/a", "X-Device: forged").text()).isEqualTo("key");
      assertThat(node.get("/a", "User-Agent: A Mobile B").text()).isEqualTo("phonekey");
    }
    assertThat(origin.requests()).hasSize(2);
  }

  @Test
  void analyticsCookiesGetHitsAndALoginNever() {
    origin.serve(
        "/a", asked -> Resource.cacheable(asked.head().header("Cookie")).with("Vary: Cookie"));
    TestNode node = node("bypass-cookies: 'login_*'", "keep-cookies: lang");
    assertThat(node.get("/a", "Cookie: _ga=1; lang=de").text()).isEqualTo("lang=de");
    assertThat(node.get("/a", "Cookie: lang=de", "Cookie: _ga=2").header("Cache-Status"))
        .contains("; hit");
    assertThat(node.get("/a", "Cookie: _ga=1; login_1=x").text()).isEqualTo("login_1=x");
    assertThat(node.get("/a", "Cookie: _ga=1").text()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"PURGE", "POST"})
  void eachValueHasItsCopyAndAllGoTogether(String method) {
    origin.serve(
        "/a?a=2&a=1&b=1",
        asked ->
            Resource.cacheable(asked.head().header("Cookie") + asked.head().header("X-Country")));
    TestNode node =
        node("sort-query: true", "method: GET, key-cookies: currency, key-headers: X-Country");
    Runnable askAll =
        () -> {
          assertThat(node.get("/a?b=1&a=2&a=1", "Cookie: currency=eur").text())
              .isEqualTo("currency=eur");
          assertThat(node.get("/a?a=2&b=1&a=1", "X-Country: se").text()).isEqualTo("se");
          assertThat(node.get("/a?a=2&a=1&b=1").text()).isEmpty();
        };
    askAll.run();
    askAll.run();
    assertThat(downloads(origin)).isEqualTo(3);
    assertThat(node.connect().send(method, "/a?b=1&a=2&a=1").receive().status()).isEqualTo(200);
    askAll.run();
    assertThat(downloads(origin)).isEqualTo(6);
  }

  @ParameterizedTest
  @CsvSource({
    "Set-Cookie: group=trade; Path=/, Cookie: session=1, 2",
    "Set-Cookie: group=a, Cookie: group=a, 1",
    "Set-Cookie: group=deleted; Max-Age=0, Cookie: session=1, 1",
    "Set-Cookie: group=; Path=/, Cookie: group=a, 2",
    "X-Group: b, X-Group: a, 2",
    "X-Group: a, X-Group: a, 1"
  })
  void aResponseThatChangesAPartOfItsKeyIsNotKept(String answered, String sent, int fetches) {
    origin.serve("/a", Resource.cacheable("prices").with(answered));
    TestNode node = node("key-cookies: group, key-headers: X-Group");
    node.get("/a", sent);
    node.get("/a", sent);
    assertThat(origin.requests()).hasSize(fetches);
  }

  @Test
  void aStatusGetsALifetime() {
    origin.serve("/gone", Resource.of("").withStatus(404).with("Set-Cookie: track=1"));
    origin.serve("/moved", redirect("/b"));
    TestNode node = node("status-ttl: {404: 1m, 302: 1m}");
    for (String path : List.of("/gone", "/moved")) {
      node.get(path);
      assertThat(node.get(path).header("Cache-Status")).contains("; hit");
    }
  }

  @Test
  void aStaleCopyIsServedAtOnceBesideSMaxage() {
    Resource old =
        origin.serve(
            "/a",
            Resource.of("old")
                .with("Cache-Control: s-maxage=10, stale-while-revalidate", "Age: 20"));
    TestNode node = node("stale-while-revalidate: 1h");
    node.get("/a").assertIs(old);
    Gate gate = new Gate();
    Resource fresh = origin.serve("/a", Resource.cacheable("new").heldBy(gate));
    node.get("/a").assertIs(old);
    gate.open();
    eventually(() -> node.get("/a").assertIs(fresh));
  }
}
