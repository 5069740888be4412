package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.proxy.Wire.Message;
import java.io.EOFException;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Broken clients and origins get a clear answer, and nothing short passes for whole. */
class FaultTest extends ProxyFixture {
  private static void assertRefused(Wire client, int status, String cause) throws IOException {
    Message answer = client.message();
    assertThat(answer.status()).isEqualTo(status);
    assertThat(answer.field("Content-Type")).isEqualTo("text/plain");
    assertThat(answer.field("Date")).endsWith(" GMT");
    assertThat(answer.body()).contains(cause).matches("[ -~]+\n");
  }

  @Test
  void aDeadOriginGives502() throws Exception {
    Wire client = reverse();
    origin.close();
    assertRefused(get(client, "/"), 502, "Connecting to " + authority + " failed");
  }

  @Test
  void aSilentOriginGives504AndIsLetGo() throws Exception {
    Wire client = get(start(URI.create("http://" + authority), Duration.ofMillis(100)), "/");
    Wire server = acceptRequest();
    assertRefused(client, 504, "did not answer in time");
    assertThat(server.ends()).isTrue();
  }

  @Test
  void aLoopGives508() throws Exception {
    assertRefused(get(reverse(), "/", "Via: 1.0 a (x), 1.1 n1 (y), 1.1 b"), 508, "already passed");
    get(client(), "/", "Via: 1.1 n11");
    assertThat(accept().head().field("Via")).isEqualTo("1.1 n11, 1.1 n1");
  }

  @Test
  void aHeaderOver64KibGives431() throws Exception {
    Wire client = get(reverse(), "/", "Cookie: " + "c".repeat(66_000));
    assertRefused(client, 431, "Too Large");
    assertThat(client.ends()).isTrue();
  }

  @Test
  void aTakenPortIsABindException() throws Exception {
    InetSocketAddress taken = new InetSocketAddress(LOOPBACK, origin.getLocalPort());
    assertThatThrownBy(
            () ->
                ProxyServer.bind(
                    new ProxySettings(
                        "n", taken, Routing.forward(), ConnectionSettings.plain(PATIENT, PATIENT))))
        .isInstanceOf(BindException.class);
  }

  @Test
  void closingFreesThePortEvenBeforeTheStart() throws Exception {
    InetSocketAddress any = new InetSocketAddress(LOOPBACK, 0);
    ProxyServer first =
        ProxyServer.bind(
            new ProxySettings(
                "n", any, Routing.forward(), ConnectionSettings.plain(PATIENT, PATIENT)));
    first.close();
    ProxySettings same =
        new ProxySettings(
            "n", first.address(), Routing.forward(), ConnectionSettings.plain(PATIENT, PATIENT));
    assertThat(closing(ProxyServer.bind(same)).address()).isEqualTo(first.address());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "POST / HTTP/1.1|Host: a|Content-Length: 3|Transfer-Encoding: chunked||0||",
        "POST / HTTP/1.1|Host: a|Content-Length: 1|Content-Length: 2||ab",
        "POST / HTTP/1.1|Host: a|Content-Length: +1||a",
        "POST / HTTP/1.1|Host: a|Transfer-Encoding: gzip, chunked||0||",
        "POST / HTTP/1.1|Host: a|Transfer-Encoding: gzip||",
        "POST / HTTP/1.0|Host: a|Transfer-Encoding: chunked||0||",
        "POST / HTTP/1.1|Host: a|Transfer-Encoding: chunked||zz|",
        "GET / HTTP/1.1|Host: a|Host: b||",
        "GET / HTTP/1.1||",
        "GET / HTTP/1.1|Host: a|Name : value||",
        "GET / HTTP/1.1|Host: a|A: b| folded||",
        "GET /\u00ff HTTP/1.1|Host: a||",
        "GET nowhere HTTP/1.1|Host: a||"
      })
  void aMalformedRequestGives400AndAClosedConnection(String request) throws Exception {
    Wire client = reverse().send(request.replace("|", "\r\n"));
    assertRefused(client, 400, "");
    assertThat(client.ends()).isTrue();
  }

  static Stream<String> malformedResponses() {
    return Stream.of(
        "HTTP/1.1 200 OK|Content-Length: 3|Transfer-Encoding: chunked||0||",
        "HTTP/1.1 200 OK|Content-Length: 1|Content-Length: 2||ab",
        "HTTP/1.1 200 OK|Content-Length: +1||a",
        "HTTP/1.1 200 OK|Transfer-Encoding: gzip||",
        "HTTP/1.1 200 OK|Two words: a|Content-Length: 0||",
        "HTTP/1.1 200 OK|no colon|Content-Length: 0||",
        "HTTP/1.1 101 Switching Protocols|Upgrade: x||",
        "HTTP/1.1 200 OK|" + ("A: " + "a".repeat(1000) + "|").repeat(262) + "|",
        "HTTP/1.1 200 OK|" + "A: a|".repeat(2001) + "|",
        "<html>\u0007|");
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("malformedResponses")
  void aMalformedResponseGives502AndClosedConnections(String response) throws Exception {
    Wire client = get(reverse(), "/");
    Wire server = acceptRequest().send(response.replace("|", "\r\n"));
    assertRefused(client, 502, "malformed");
    assertThat(server.ends()).isTrue();
    assertThat(client.ends()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "HTTP/1.1 20",
        "HTTP/1.1 200 OK|",
        "HTTP/1.1 200 OK|Cache-Control: max-age=9",
        "HTTP/1.1 200 OK|Content-Length: 5||"
      })
  void aResponseThatEndsBeforeItsBodyGives502(String response) throws Exception {
    Wire client = get(reverse(), "/");
    acceptRequest().send(response.replace("|", "\r\n")).close();
    assertRefused(client, 502, authority);
  }

  @ParameterizedTest
  @CsvSource({
    "Content-Length: 9||part, keep-alive",
    "Transfer-Encoding: chunked||4|part|, keep-alive",
    "Transfer-Encoding: chunked||4|part|, close",
    "Transfer-Encoding: chunked||9|part, close",
    "Transfer-Encoding: chunked||4|part|zz|, close"
  })
  void aBodyThatBreaksNeverEndsCleanly(String rest, String connection) throws Exception {
    Wire client = get(reverse(), "/", "Connection: " + connection);
    acceptRequest().send(("HTTP/1.1 200 OK|" + rest).replace("|", "\r\n")).close();
    assertThatThrownBy(client::message).isInstanceOf(EOFException.class);
  }

  @Test
  void anHttp10ClientLearnsOfABreakByAReset() throws Exception {
    Wire client = reverse().sendHead("GET / HTTP/1.0");
    Wire server = accept();
    assertThat(server.head().field("Via")).isEqualTo("1.0 n1");
    server.sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked").sendChunk("part");
    client.head();
    assertThat(client.read(4)).isEqualTo("part");
    server.close();
    assertThatThrownBy(() -> client.in().read()).isInstanceOf(SocketException.class);
  }

  @Test
  void anUploadThatBreaksNeverEndsCleanly() throws Exception {
    Wire client = request(reverse(), "PUT /", "Transfer-Encoding: chunked").sendChunk("part");
    Wire server = accept();
    server.head();
    assertThat(server.chunk()).isEqualTo("part");
    client.close();
    assertThatThrownBy(server::chunk).isInstanceOfAny(EOFException.class, SocketException.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"junk", "HTTP/1.1 200 OK|Content-Length: 5||wrong", "HTTP/1.1 200 OK|X: "})
  void surplusBytesAreNobodysAnswer(String surplus) throws Exception {
    Wire client = get(reverse(), "/1");
    Wire server = acceptRequest();
    server.send(("HTTP/1.1 200 OK|Content-Length: 3||one" + surplus).replace("|", "\r\n"));
    assertThat(client.message().body()).isEqualTo("one");
    get(client, "/2");
    acceptRequest().sendOk("two");
    assertThat(client.message().body()).isEqualTo("two");
    assertThat(server.ends()).isTrue();
  }

  /** They may still lie in the socket when the next request is given the connection. */
  @Test
  void norAreSurplusBytesAfterALargeBody() throws Exception {
    String body = "x".repeat(200_000);
    Wire client = reverse();
    for (int i = 0; i < 20; i++) {
      get(client, "/" + i);
      acceptRequest()
          .send(
              "HTTP/1.1 200 OK\r\nContent-Length: 200000\r\n\r\n"
                  + body
                  + "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nstray");
      assertThat(client.message().body()).isEqualTo(body);
    }
  }

  /** Leaves one connection in the pool, and returns the origin's end of it. */
  private Wire pooled(Wire client) throws IOException {
    get(client, "/warm");
    Wire server = acceptRequest().sendOk("");
    client.message();
    return server;
  }

  @Test
  void aReadOnAStaleConnectionIsTriedAgain() throws Exception {
    Wire client = reverse();
    Wire stale = pooled(client);
    get(client, "/again");
    stale.head();
    stale.close();
    Wire fresh = accept();
    fresh.sendOk(fresh.head().start());
    assertThat(client.message().body()).isEqualTo("GET /again HTTP/1.1");
  }

  @Test
  void itIsTriedAgainOnlyOnce() throws Exception {
    Wire client = reverse();
    Wire stale = pooled(client);
    get(client, "/again");
    stale.head();
    stale.close();
    acceptRequest().close();
    assertRefused(client, 502, "closed the connection");
  }

  @ParameterizedTest
  @CsvSource({"POST, ''", "PUT, body"})
  void aWriteOrABodyIsNeverSentTwice(String method, String body) throws Exception {
    Wire client = reverse();
    Wire stale = pooled(client);
    request(client, method + " /", "Content-Length: " + body.length()).send(body);
    stale.message();
    stale.close();
    assertRefused(client, 502, "closed the connection");
  }
}
