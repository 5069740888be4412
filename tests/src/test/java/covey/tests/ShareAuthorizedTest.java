package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ShareAuthorizedTest extends RuleScenario {
  private static final String SHARE = "share-authorized: true, stale-if-error: 1d";
  private static final String ALICE = "Authorization: Bearer good-alice";
  private static final String BOB = "Authorization: Bearer good-bob";
  private static final String EVE = "Authorization: Bearer bad";
  private static final Resource REFUSAL = Resource.of("refused").withStatus(401);

  private final Resource plain =
      Resource.of(Resource.noise("a", LARGE)).with("Cache-Control: private");
  private final Resource artifact = plain.withEtag();

  private void guard(Resource accepted, Resource refused) {
    origin.serveOthers(
        asked -> (asked.target() + asked.head().fields()).contains("good-") ? accepted : refused);
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void theBodyComesOnceAndTheOriginJudgesEachClient(Mode mode) {
    guard(artifact, REFUSAL);
    List<TestNode> nodes = nodes(mode, 2, SHARE);
    nodes.get(0).get("/a", ALICE).assertIs(artifact);
    nodes.get(1).get("/a", BOB, "Cache-Control: no-cache").assertIs(artifact);
    assertThat(nodes.get(1).get("/a", BOB, "Range: bytes=5-9").body()).hasSize(5);
    assertThat(downloads(origin)).isOne();
    for (TestNode node : nodes) {
      node.get("/a", EVE).assertIs(REFUSAL);
      node.get("/a").assertIs(REFUSAL);
      node.get("/a", EVE, "Range: bytes=0-9", "Cache-Control: max-stale").assertIs(REFUSAL);
      assertThat(node.get("/a", "Cache-Control: only-if-cached, max-stale").status())
          .isEqualTo(504);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"Authorization: ", "Cookie: s=", "PRIVATE-TOKEN: ", "X-JFrog-Art-Api: "})
  void noKindOfCredentialMakesTheCopyPublic(String field) {
    Resource open = Resource.of("x").with("Cache-Control: public, max-age=600");
    guard(open, REFUSAL);
    TestNode node = node(SHARE + ", force-ttl: 1h");
    node.get("/a", field + "good-1").assertIs(open);
    node.get("/a", field + "good-2").assertIs(open);
    assertThat(downloads(origin)).isOne();
    node.get("/a", field + "bad").assertIs(REFUSAL);
    node.get("/a").assertIs(REFUSAL);
  }

  @Test
  void aSignatureThatIsLeftOutOfTheKeyIsACredential() {
    guard(artifact, REFUSAL);
    TestNode node = node(SHARE + ", key-ignore-query: sig, force-ttl: 1h");
    node.get("/a?sig=good-1").assertIs(artifact);
    node.get("/a?sig=good-2").assertIs(artifact);
    assertThat(downloads(origin)).isOne();
    node.get("/a?sig=bad").assertIs(REFUSAL);
    node.get("/a").assertIs(REFUSAL);
  }

  @Test
  void nobodyIsServedWhileTheOriginCannotJudge() throws IOException {
    guard(artifact, REFUSAL);
    TestNode node = node(SHARE + ", force-ttl: 1h");
    node.get("/a", ALICE).assertIs(artifact);
    origin.serveOthers(asked -> Resource.of("down").withStatus(503));
    assertThat(node.get("/a", ALICE).status()).isEqualTo(503);
    origin.close();
    assertThat(node.get("/a", ALICE).status()).isEqualTo(502);
    assertThat(node.get("/a").status()).isEqualTo(502);
  }

  @Test
  void acceptedClientsJoinAFetchAndARefusedOneDoesNot() throws Exception {
    Gate gate = new Gate();
    guard(artifact.heldAt(300_000, gate), REFUSAL);
    List<TestNode> nodes = nodes(Mode.REVERSE, 2, SHARE);
    List<Client> clients =
        IntStream.range(0, 10)
            .mapToObj(i -> nodes.get(i % 2).connect().send("GET", "/a", ALICE + i))
            .toList();
    List<ReceivedResponse> begun = clients.stream().map(Client::receive).toList();
    assertThat(downloads(origin)).isOne();
    nodes.get(1).get("/a", EVE).assertIs(REFUSAL);
    gate.open();
    begun.forEach(response -> response.assertIs(artifact));
    assertThat(downloads(origin)).isEqualTo(2);
  }

  @Test
  void aLoginPageSpoilsNothing() {
    Resource login = Resource.cacheable("<form>").with("Content-Type: text/html");
    guard(plain, login);
    TestNode node = node(SHARE + ", force-ttl: 1h");
    node.get("/a").assertIs(login);
    node.get("/a", ALICE).assertIs(plain);
    node.get("/a", EVE).assertIs(login);
    assertThat(node.get("/a", BOB).assertIs(plain).header("Cache-Status")).contains("; hit");
  }

  @Test
  void whatComesAfterATokenHasExpiredIsNotStored() {
    Resource login = Resource.cacheable("<form>").with("Content-Type: text/html");
    origin.serve(
        "/a",
        asked ->
            asked.method().equals("GET") && asked.head().fields().contains(ALICE)
                ? login
                : artifact);
    TestNode node = node(SHARE);
    node.get("/a", ALICE).assertIs(login);
    node.get("/a", BOB).assertIs(artifact);
  }

  @Test
  void clientsWhoAreOfferedDifferentBodiesGetTheirOwn() {
    origin.serve("/tagged", asked -> Resource.of(asked.head().header("Authorization")).withEtag());
    origin.serve(
        "/varies",
        asked -> Resource.of(asked.head().header("Authorization")).with("Vary: Authorization"));
    TestNode node = node(SHARE);
    for (String path : List.of("/tagged", "/varies")) {
      assertThat(node.get(path, "Authorization: 1").text()).isEqualTo("1");
      assertThat(node.get(path, "Authorization: 2").text()).isEqualTo("2");
    }
  }

  @Test
  void storageThatRefusesHeadIsAskedWithACondition() {
    guard(redirect(storage.url() + "/signed"), REFUSAL);
    storage.serve(
        "/signed", asked -> asked.method().equals("GET") ? artifact : REFUSAL.withStatus(403));
    TestNode node = node(SHARE + ", follow-redirects: 127.0.0.1");
    node.get("/a", ALICE).assertIs(artifact);
    node.get("/a", BOB).assertIs(artifact);
    assertThat(downloads(storage)).isOne();
    node.get("/a", EVE).assertIs(REFUSAL);
  }

  @Test
  void storageMayHaveOtherTagsThanItsRepository() {
    origin.serve(
        "/a",
        asked ->
            asked.method().equals("HEAD")
                ? plain.with("ETag: \"sha\"")
                : redirect(storage.url() + "/signed"));
    storage.serve("/signed", artifact);
    TestNode node = node(SHARE + ", follow-redirects: 127.0.0.1");
    node.get("/a", ALICE).assertIs(artifact);
    node.get("/a", BOB).assertIs(artifact);
    assertThat(storage.requests()).hasSize(1);
  }

  @Test
  void aPurgeOfTheUrlTakesTheCopy() {
    guard(artifact, REFUSAL);
    TestNode node = node(SHARE);
    node.get("/a", ALICE).assertIs(artifact);
    assertThat(node.connect().send("PURGE", "/a").receive().status()).isEqualTo(200);
    node.get("/a", ALICE).assertIs(artifact);
    assertThat(downloads(origin)).isEqualTo(2);
  }
}
