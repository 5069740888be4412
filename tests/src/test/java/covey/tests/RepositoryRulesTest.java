package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules for lifetimes, keys and parents that a mirror needs. */
class RepositoryRulesTest extends RuleScenario {
  @ParameterizedTest
  @ValueSource(strings = {"Age: 3294", "Cache-Control: private, no-cache, no-store", "Expires: 0"})
  void aForcedLifetimeCountsFromTheFetch(String field) {
    Resource file = origin.serve("/a", Resource.of("x").with(field, "Set-Cookie: track=1"));
    List<TestNode> nodes = nodes(Mode.REVERSE, 2, "force-ttl: 10m");
    nodes.get(0).get("/a").assertIs(file);
    assertThat(nodes.get(1).get("/a").assertIs(file).header("Set-Cookie")).isEmpty();
    assertThat(origin.requests()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "Authorization, max-age=60",
    "Authorization, must-revalidate",
    "Authorization, s-maxage=0",
    "Authorization, 'public, no-cache'",
    "X-Api-Key, no-cache",
    "Cookie, private"
  })
  void aForcedLifetimeMakesNoAnswerToCredentialsPublic(String field, String directive) {
    origin.serve(
        "/a", asked -> Resource.of(asked.head().header(field)).with("Cache-Control: " + directive));
    TestNode node = node("force-ttl: 10m");
    node.get("/a", field + ": alice");
    assertThat(node.get("/a").text()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {429, 503, 520})
  void anyNodeAnswersForARepositoryThatFails(int status) {
    Resource index =
        origin.serve("/a", Resource.of("x").withEtag().with("Cache-Control: s-maxage=0"));
    List<TestNode> nodes = nodes(Mode.FORWARD, 2, "stale-if-error: 1h");
    nodes.get(0).get("/a").assertIs(index);
    origin.serve("/a", Resource.of("later").withStatus(status));
    nodes.forEach(node -> node.get("/a", "Cache-Control: max-age=0").assertIs(index));
  }

  @ParameterizedTest
  @ValueSource(strings = {"Server: x", "Cache-Control: max-age=0", "Expires: 0"})
  void aRuleForStaleCopiesSharesNoPageThatNobodyVouchedFor(String field) {
    origin.serve("/a", asked -> Resource.of(asked.head().header("Cookie")).withEtag().with(field));
    TestNode node = node("stale-while-revalidate: 1h, stale-if-error: 1h");
    node.get("/a", "Cookie: alice");
    assertThat(node.get("/a", "Cookie: bob").text()).isEqualTo("bob");
    Resource error = origin.serve("/a", Resource.of("down").withStatus(503));
    node.get("/a", "Cookie: eve").assertIs(error);
  }

  @Test
  void hostsShareTheirObjectsAndTheirPurges() {
    Resource file = origin.serve("/a?sig=1&v=1", Resource.cacheable("one"));
    Resource newer = storage.serve("/a?v=1&sig=2", Resource.cacheable("two"));
    TestNode node = nodes(Mode.FORWARD, 1, "key-host: debian, key-ignore-query: sig").get(0);
    Client mirror = closeLater(new Client(node.url(), storage.url()));
    node.get("/a?sig=1&v=1").assertIs(file);
    mirror.get("/a?v=1&sig=2").assertIs(file);
    for (String purged : List.of("/a?v=1", "/*")) {
      assertThat(node.connect().send("PURGE", purged).receive().status()).isEqualTo(200);
      mirror.get("/a?v=1&sig=2").assertIs(newer);
    }
    assertThat(storage.requests()).hasSize(2);
  }

  @Test
  void aRuleGoesPastTheParent() {
    Resource direct = origin.serve("/direct", Resource.of("direct"));
    Resource relayed = storage.serve(origin.url() + "/other", Resource.of("from the parent"));
    TestNode node =
        configured(Mode.FORWARD, rules("path: /direct, parent: none"))
            .set("parent", storage.url())
            .add();
    node.get("/direct").assertIs(direct);
    node.get("/other").assertIs(relayed);
  }

  @Test
  void aMirrorRelaysTheRequestForAToken() {
    origin.serve(
        "/v2/",
        Resource.of("")
            .withStatus(401)
            .with("WWW-Authenticate: Bearer realm=\"" + storage.url() + "/token\",service=\"r\""));
    Resource token = storage.serve("/token?scope=pull", Resource.cacheable("{\"token\": \"t\"}"));
    TestNode node = node("relay-tokens: true");
    assertThat(node.get("/v2/").header("WWW-Authenticate"))
        .isEqualTo("Bearer realm=\"" + node.url() + "/v2/_token/\",service=\"r\"");
    node.get("/v2/_token/?scope=pull").assertIs(token);
    node.get("/v2/_token/?scope=pull", "Authorization: Basic YTpi").assertIs(token);
    assertThat(lastAt(storage).header("Authorization")).isEqualTo("Basic YTpi");
    assertThat(lastAt(origin).header("Authorization")).isEmpty();
    assertThat(node.get("/v2/_token/other").text()).contains("named no token service");
  }
}
