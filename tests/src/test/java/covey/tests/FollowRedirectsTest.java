package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FollowRedirectsTest extends RuleScenario {
  private static final String FOLLOW = "follow-redirects: [127.0.0.1]";

  private final Resource blob = Resource.cacheable(Resource.noise("blob", LARGE)).withEtag();
  private final AtomicInteger signature = new AtomicInteger();

  /** Each redirect is signed anew, and only the latest signature is valid. */
  private void signRedirects() {
    origin.serve(
        "/a",
        asked ->
            redirect(storage.url() + "/blob?sig=" + signature.incrementAndGet())
                .with("Cache-Control: no-store", "X-Repo-Commit: abc", "X-Other: 1"));
    storage.serveOthers(
        asked ->
            asked.target().equals("/blob?sig=" + signature.get())
                ? blob.with("Set-Cookie: storage=1")
                : Resource.of("expired").withStatus(403));
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void theEndIsStoredUnderTheFirstUrl(Mode mode) {
    signRedirects();
    List<TestNode> nodes = nodes(mode, 2, FOLLOW);
    ReceivedResponse first = nodes.get(0).get("/a").assertIs(blob);
    assertThat(first.header("X-Repo-Commit")).isEqualTo("abc");
    assertThat(first.header("X-Other") + first.header("Set-Cookie")).isEmpty();
    nodes.get(1).get("/a").assertIs(blob);
    assertThat(storage.requests()).hasSize(1);
  }

  @Test
  void aResumeGetsANewSignature() {
    signRedirects();
    TestNode node = node(FOLLOW);
    assertThat(node.get("/a", "Range: bytes=0-9").body()).isEqualTo(Arrays.copyOf(blob.body(), 10));
    signature.incrementAndGet();
    node.get("/a").assertIs(blob);
    assertThat(lastAt(storage).header("Range")).startsWith("bytes=262144-");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Authorization", "Cookie", "X-Api-Key"})
  void credentialsStayWithTheirHostAndTheirAnswerWithItsClient(String field) {
    origin.serve("/a", redirect("b/../c"));
    origin.serve(
        "/c",
        asked ->
            asked.head().header(field).isEmpty()
                ? Resource.of("who?").withStatus(401)
                : redirect(storage.url() + "/blob"));
    Resource open =
        storage.serve("/blob", Resource.of("x").with("Cache-Control: public, max-age=600"));
    TestNode node = node(FOLLOW + ", force-ttl: 1h");
    node.get("/a", field + ": secret", "X-Unknown: secret").assertIs(open);
    assertThat(lastAt(storage).fields()).noneMatch(line -> line.contains("secret"));
    assertThat(node.get("/a").status()).isEqualTo(401);
  }

  @Test
  void aHeadIsAnsweredAlthoughTheSignatureIsForGet() {
    origin.serve("/a", redirect(storage.url() + "/blob").with("X-Repo-Commit: abc"));
    storage.serve(
        "/blob", asked -> asked.method().equals("GET") ? blob : Resource.of("").withStatus(403));
    ReceivedResponse head = node(FOLLOW).connect().send("HEAD", "/a").receive();
    assertThat(head.status()).isEqualTo(200);
    assertThat(head.header("Content-Length") + head.header("X-Repo-Commit"))
        .isEqualTo(LARGE + "abc");
  }

  @Test
  void theOperatorsCredentialMakesNothingPrivateAndStaysWithItsHost() {
    signRedirects();
    TestNode node = node(FOLLOW + ", request-headers: {set: {Authorization: secret}}");
    node.get("/a").assertIs(blob);
    node.get("/a").assertIs(blob);
    assertThat(lastAt(origin).header("Authorization")).isEqualTo("secret");
    assertThat(storage.requests())
        .singleElement()
        .matches(asked -> asked.head().header("Authorization").isEmpty());
  }

  @Test
  void aParameterThatIsLeftOutOfTheKeyMakesNothingPrivate() {
    origin.serveOthers(asked -> redirect(storage.url() + "/blob"));
    storage.serve("/blob", blob);
    TestNode node = node(FOLLOW + ", key-ignore-query: ref");
    node.get("/a?ref=1").assertIs(blob);
    node.get("/a?ref=2").assertIs(blob);
    assertThat(storage.requests()).hasSize(1);
  }

  @Test
  void tenHopsAreFollowedAndALoopIsRefused() {
    origin.serveOthers(
        asked -> redirect("/" + (Integer.parseInt(asked.target().substring(1)) - 1)));
    Resource end = origin.serve("/0", Resource.of("end"));
    TestNode node = node(FOLLOW);
    node.get("/10").assertIs(end);
    ReceivedResponse tooMany = node.get("/11");
    assertThat(tooMany.status()).isEqualTo(502);
    assertThat(tooMany.text()).contains("redirects more than 10 times").hasLineCount(1);
  }

  @Test
  void aRedirectToAnotherHostIsTheClientsToFollow() {
    origin.serve("/a", redirect(storage.url() + "/b"));
    storage.serve("/b", redirect("//elsewhere.example.org/c"));
    ReceivedResponse response = node(FOLLOW).get("/a");
    assertThat(response.status()).isEqualTo(302);
    assertThat(response.header("Location")).isEqualTo("http://elsewhere.example.org/c");
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void noRedirectLeadsToTheNodesOwnPorts(Mode mode) {
    TestNode node = nodes(mode, 1, FOLLOW).get(0);
    origin.serve("/a", redirect(node.admin() + "/api/node"));
    assertThat(node.get("/a").text()).contains("own ports");
  }

  @Test
  void noRedirectLeadsToADeniedDomain() {
    origin.serve("/a", redirect("http://localhost:" + storage.url().getPort() + "/b"));
    TestNode node =
        configured(Mode.FORWARD, rules("follow-redirects: '*'"))
            .set("deny-domains", "localhost")
            .add();
    assertThat(node.get("/a").status()).isEqualTo(403);
    assertThat(storage.requests()).isEmpty();
  }
}
