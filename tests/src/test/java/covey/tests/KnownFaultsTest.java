package covey.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Faults that people report of other caches. Each case has a first client and later ones, and runs
 * twice: with all of them on one node, and with the later ones on its peer.
 */
class KnownFaultsTest extends Scenario {
  private static final int LARGE = 1_000_000;

  /** More than sockets and a shared fetch's window can hold for a client that does not read. */
  private static final int HUGE = 24_000_000;

  private TestNode first;
  private TestNode later;
  private String path;
  private int paths;

  private record Case(String name, Runnable steps) {}

  @TestFactory
  Stream<DynamicTest> onOneNodeAndThroughAPeer() {
    List<TestNode> nodes = group(Mode.REVERSE).inThisJvm().start(2);
    first = nodes.get(0);
    return nodes.stream().flatMap(node -> cases().map(each -> test(each, node)));
  }

  private DynamicTest test(Case each, TestNode node) {
    String name = each.name() + (node == first ? ", on one node" : ", through a peer");
    return dynamicTest(
        name,
        () -> {
          later = node;
          path = "/" + ++paths;
          assertThatCode(each.steps()::run).as(name).doesNotThrowAnyException();
        });
  }

  private Stream<Case> cases() {
    return Stream.of(
        new Case("a body is cut short", () -> cutShort(large("cut"))),
        new Case("a chunked body is cut short", () -> cutShort(large("cut").chunked())),
        new Case("the starter leaves", () -> starterDropsOut(true)),
        new Case("the starter stops reading", () -> starterDropsOut(false)),
        new Case("the answer proves private", () -> eachGetsItsOwn("Cache-Control: private")),
        new Case("the answer is another variant", () -> eachGetsItsOwn("Vary: X-User")),
        new Case("a cacheable response sets a cookie", this::cookieStaysWithItsClient),
        new Case("only one client reads gzip", this::eachGetsACodingItReads),
        new Case("the origin ignores a range", this::rangeIsCutFromTheWhole),
        new Case("the object changes between ranges", this::versionsNeverMix),
        new Case("odd targets", this::targetsPassByteForByte),
        new Case("long and non-ASCII fields", this::fieldsPassUnchanged),
        new Case("a head over the limit", this::oversizedHeadGets431),
        new Case("a redirect with a cookie", this::nothingIsFollowedOrRemembered),
        new Case("a POST is answered with 503", this::nothingIsRetried),
        new Case("server-sent events", this::eventsArriveAtOnce),
        new Case("malformed requests", this::malformedRequestsGet400),
        new Case("malformed responses", this::malformedResponsesGet502));
  }

  private void cutShort(Resource whole) {
    Gate gate = new Gate();
    origin.serve(path, whole.heldAt(LARGE / 2, gate));
    List<ReceivedResponse> responses = List.of(begin(first).read(1), begin(later).read(1));

    gate.hangUp();

    for (ReceivedResponse response : responses) {
      assertThatThrownBy(response::finish).satisfies(KnownFaultsTest::isHangUp);
    }
    origin.serve(path, whole);
    later.get(path).assertIs(whole);
    first.get(path).assertIs(whole);
  }

  private void starterDropsOut(boolean leaves) {
    Gate gate = new Gate();
    Resource huge = Resource.cacheable(Resource.noise(path, HUGE)).withEtag();
    origin.serve(path, huge.heldAt(1000, gate));
    Client starter = first.connect();
    ReceivedResponse started = starter.send("GET", path).receive().read(1);
    ReceivedResponse other = begin(later).read(1);

    if (leaves) {
      starter.close();
    }
    gate.open();

    other.assertIs(huge);
    assertThat(origin.count(path)).isOne();
    if (!leaves) {
      started.assertIs(huge);
    }
  }

  /** The origin sends no body until all have reached it, so none may wait for another's. */
  private void eachGetsItsOwn(String field) {
    Gate starter = new Gate();
    Gate rest = new Gate();
    origin.serve(
        path,
        asked -> {
          String user = asked.head().header("X-User");
          Resource own = Resource.cacheable(user).with(field).heldAt(0, rest);
          return user.equals("0") ? own.heldBy(starter) : own;
        });
    List<Client> clients = new ArrayList<>(List.of(first.connect().send("GET", path, "X-User: 0")));
    starter.awaitArrival();
    for (int user = 1; user <= 10; user++) {
      clients.add(later.connect().send("GET", path, "X-User: " + user));
    }

    starter.open();
    eventually(() -> assertThat(origin.count(path)).isEqualTo(11));
    rest.open();

    for (int user = 0; user <= 10; user++) {
      assertThat(clients.get(user).receive().text()).isEqualTo("" + user);
    }
  }

  private void cookieStaysWithItsClient() {
    origin.serve(
        path, asked -> Resource.cacheable("page").with("Set-Cookie: id=" + origin.count(path)));

    assertThat(first.get(path).header("Set-Cookie")).isEqualTo("id=1");
    ReceivedResponse next = later.get(path);
    assertThat(next.text()).isEqualTo("page");
    assertThat(next.header("Set-Cookie")).isNotEqualTo("id=1");
  }

  private void eachGetsACodingItReads() {
    Resource plain = Resource.cacheable("page").with("Vary: Accept-Encoding");
    Resource zipped =
        Resource.cacheable(gzip(plain.body()))
            .with("Vary: Accept-Encoding", "Content-Encoding: gzip");
    origin.serve(
        path, asked -> asked.head().header("Accept-Encoding").contains("gzip") ? zipped : plain);

    first.get(path, "Accept-Encoding: gzip").assertIs(zipped);
    assertThat(later.get(path).assertIs(plain).header("Content-Encoding")).isEmpty();
    assertThat(later.get(path, "Accept-Encoding: gzip").assertIs(zipped).header("Content-Encoding"))
        .isEqualTo("gzip");
    assertThat(origin.count(path)).isEqualTo(2);
  }

  private void rangeIsCutFromTheWhole() {
    Resource whole =
        Resource.cacheable(Resource.noise(path, LARGE)).with("ETag: \"1\"", "Accept-Ranges: none");
    origin.serve(path, whole);

    assertRange(first, 600_000, 600_100, whole);
    assertRange(later, 5, 900_000, whole);
    later.get(path).assertIs(whole);
  }

  private void versionsNeverMix() {
    assertRange(first, 0, 100, origin.serve(path, large("old")));
    Resource changed = origin.serve(path, large("new"));

    assertRange(later, 50, 900_000, changed);
    later.get(path).assertIs(changed);
    first.get(path).assertIs(changed);
  }

  private void targetsPassByteForByte() {
    for (String odd : List.of("/a%2Fb", "/a/b", "/a%2fb", "//x", "/x", "/a|b?q={x}", "/a/../x")) {
      String target = odd + paths;
      Resource own = origin.serve(target, Resource.cacheable(target));

      first.get(target).assertIs(own);
      later.get(target).assertIs(own);
      assertThat(origin.count(target)).as(target).isOne();
    }
  }

  private void fieldsPassUnchanged() {
    String cookie = "id=" + "c".repeat(20_000);
    String policy = "default-src " + "p".repeat(20_000);
    String name = new String("Zoë 日本 x".getBytes(UTF_8), ISO_8859_1);
    origin.serve(
        path,
        Resource.cacheable("page").with("Content-Security-Policy: " + policy, "X-Name: " + name));

    for (TestNode node : List.of(first, later)) {
      ReceivedResponse response = node.get(path, "Cookie: " + cookie, "X-Name: " + name);
      assertThat(response.header("Content-Security-Policy")).isEqualTo(policy);
      assertThat(response.header("X-Name")).isEqualTo(name);
    }
    assertThat(origin.count(path)).isOne();
    assertThat(lastAsked().head().header("Cookie")).isEqualTo(cookie);
    assertThat(lastAsked().head().header("X-Name")).isEqualTo(name);
  }

  private void oversizedHeadGets431() {
    origin.serve(path, Resource.of("page"));

    assertThat(later.get(path, "Cookie: " + "c".repeat(63 * 1024)).status()).isEqualTo(200);
    assertThat(later.get(path, "Cookie: " + "c".repeat(65 * 1024)).status()).isEqualTo(431);
    assertThat(origin.count(path)).isOne();
  }

  private void nothingIsFollowedOrRemembered() {
    Resource moved =
        Resource.of("moved").withStatus(302).with("Location: /elsewhere", "Set-Cookie: id=1");
    origin.serve(path, moved);

    for (TestNode node : List.of(first, later)) {
      ReceivedResponse response = node.get(path).assertIs(moved);
      assertThat(response.header("Location")).isEqualTo("/elsewhere");
      assertThat(response.header("Set-Cookie")).isEqualTo("id=1");
      assertThat(response.header("Content-Type")).isEmpty();
      for (String field : List.of("Cookie", "User-Agent", "Accept", "Accept-Encoding", "Upgrade")) {
        assertThat(lastAsked().head().header(field)).as(field).isEmpty();
      }
    }
    assertThat(origin.count("/elsewhere")).isZero();
  }

  private void nothingIsRetried() {
    Resource busy = origin.serve(path, Resource.of("busy").withStatus(503).with("Retry-After: 1"));

    later
        .connect()
        .send("POST", path, "Content-Length: 1")
        .write(new byte[] {7})
        .receive()
        .assertIs(busy);

    assertThat(origin.count(path)).isOne();
    assertThat(lastAsked().body()).containsExactly(7);
    assertThat(lastAsked().head().header("Content-Type")).isEmpty();
  }

  /** The origin sends nothing more until the clients have all that it has sent. */
  private void eventsArriveAtOnce() {
    String event = "data: x\n\n";
    for (String caching : List.of("no-cache", "no-store", "max-age=60")) {
      path += "-" + caching;
      List<Gate> gates = List.of(new Gate(), new Gate(), new Gate());
      Resource events =
          Resource.of(event.repeat(gates.size()))
              .with("Content-Type: text/event-stream", "Cache-Control: " + caching)
              .chunked();
      for (int i = 0; i < gates.size(); i++) {
        events = events.heldAt(i * event.length(), gates.get(i));
      }
      origin.serve(path, events);
      List<ReceivedResponse> streams = List.of(begin(first), begin(later));

      for (Gate gate : gates) {
        gate.open();
        streams.forEach(stream -> stream.read(event.length()));
      }

      assertThat(streams)
          .extracting(ReceivedResponse::text)
          .containsOnly(event.repeat(gates.size()));
    }
  }

  private void malformedRequestsGet400() {
    for (String fields :
        List.of(
            "Content-Length: 5\r\nTransfer-Encoding: chunked",
            "Content-Length: 5\r\nContent-Length: 6",
            "Content-Length: -5",
            "Content-Length : 5",
            "Transfer-Encoding: chunked, gzip",
            "Host: second.test")) {
      Client client = later.connect();
      String request =
          "POST " + path + " HTTP/1.1\r\nHost: a.test\r\n" + fields + "\r\n\r\n0\r\n\r\n";

      ReceivedResponse response = client.write(request.getBytes(ISO_8859_1)).receive().finish();

      assertThat(response.status()).as(fields).isEqualTo(400);
      assertThatThrownBy(client::receive).as(fields).satisfies(KnownFaultsTest::isHangUp);
    }
    assertThat(origin.count(path)).isZero();
  }

  private void malformedResponsesGet502() {
    Resource page = Resource.cacheable("page");
    for (Resource malformed :
        List.of(
            page.with("Content-Length: 2"),
            page.with("no colon"),
            page.withStatus(20),
            page.chunked().with("Content-Length: 2"))) {
      origin.serve(path, malformed);

      assertThat(first.get(path).status()).as("%s", malformed.fields()).isEqualTo(502);
      assertThat(later.get(path).status()).as("%s", malformed.fields()).isEqualTo(502);
    }
    origin.serve(path, page);
    later.get(path).assertIs(page);
  }

  private ReceivedResponse begin(TestNode node) {
    return node.connect().send("GET", path).receive();
  }

  private ScriptedOrigin.Asked lastAsked() {
    List<ScriptedOrigin.Asked> all = origin.requests();
    return all.get(all.size() - 1);
  }

  private void assertRange(TestNode node, int start, int end, Resource whole) {
    String range = start + "-" + (end - 1);
    ReceivedResponse response = node.get(path, "Range: bytes=" + range);
    response.assertIs(Resource.of(Arrays.copyOfRange(whole.body(), start, end)).withStatus(206));
    assertThat(response.header("Content-Range")).isEqualTo("bytes " + range + "/" + LARGE);
    assertThat(whole.fields()).contains("ETag: " + response.header("ETag"));
  }

  /** The connection ended: a read that timed out does not count. */
  private static void isHangUp(Throwable thrown) {
    assertThat(thrown.getCause()).isInstanceOfAny(EOFException.class, SocketException.class);
  }

  private static Resource large(String seed) {
    return Resource.cacheable(Resource.noise(seed, LARGE)).withEtag();
  }

  private static byte[] gzip(byte[] bytes) {
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
      out.write(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return zipped.toByteArray();
  }
}
