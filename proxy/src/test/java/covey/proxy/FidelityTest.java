package covey.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.proxy.Wire.Message;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What passes through arrives as it was sent. */
class FidelityTest extends ProxyFixture {
  @Test
  void aConnectionIsNotReusedBeyondTheTimeThatTheOriginNames() throws Exception {
    Wire client = reverse();
    get(client, "/first");
    Wire server = accept();
    server.head();
    server.send("HTTP/1.1 204 No Content\r\nKeep-Alive: timeout=0, max=5\r\n\r\n");
    client.head();

    get(client, "/second");

    assertThat(accept().head().start()).isEqualTo("GET /second HTTP/1.1");
  }

  @Test
  void targetsReachTheOriginByteForByteOnOneConnection() throws Exception {
    Wire client = reverse();
    Wire server = null;
    String utf8 = new String("/é/日?ü".getBytes(UTF_8), ISO_8859_1);
    for (String target :
        List.of(
            "/a%2Fb",
            "//x", "/a|b?q={x}", "/100%", "/%zz%00", "/../a/./b", "/a;b?", "/a\\b#c", utf8)) {
      get(client, target);
      server = server == null ? accept() : server;
      assertThat(server.head().start()).isEqualTo("GET " + target + " HTTP/1.1");
      server.sendOk(target);
      assertThat(client.message().body()).isEqualTo(target);
      assertThat(asked.take().key()).isEqualTo("http://" + authority + target);
    }
  }

  @Test
  void fieldsKeepTheirOrderCaseAndBytesAndNoneIsInvented() throws Exception {
    String cookie = "Cookie: " + "c".repeat(60_000);
    String type = "Content-Type: text/html; Charset=utf-8";
    String bytes = "x-bYTES: \u00e9\u0085\u00ff.";
    Wire client = get(reverse(), "/", cookie, type, bytes, "Accept-Encoding: GZip", "X-Empty:");
    Wire server = accept();
    assertThat(server.head().lines())
        .containsExactly(
            "Host: " + authority,
            cookie,
            type,
            bytes,
            "Accept-Encoding: GZip",
            "X-Empty: ",
            "Via: 1.1 n1");

    String policy = "Content-Security-Policy: " + "p".repeat(60_000);
    server.sendHead("HTTP/1.1 200 OK", policy, type, bytes, "etag: \"A\"", "Content-Length: 0");
    assertThat(client.head().lines())
        .containsExactly(
            policy,
            type,
            bytes,
            "etag: \"A\"",
            "Via: 1.1 n1",
            "Cache-Status: n1; fwd=bypass; fwd-status=200",
            "Content-Length: 0");
  }

  @Test
  void hopByHopAndForwardingFieldsStopHere() throws Exception {
    Wire client =
        get(
            reverse(),
            "/",
            "Connection: X-Hop",
            "X-Hop: 1",
            "TE: trailers",
            "Proxy-Authorization: x",
            "Forwarded: host=a",
            "x-forwarded-host: a",
            "X_Forwarded_Proto: a",
            "Via: 1.1 edge");
    Wire server = accept();
    assertThat(server.head().lines())
        .containsExactly("Host: " + authority, "Via: 1.1 edge, 1.1 n1");
    assertThat(asked.take().headers()).isEqualTo(Headers.of("Via", "1.1 edge"));

    server.sendHead(
        "HTTP/1.1 204 No Content",
        "Connection: X-Hop",
        "X-Hop: 1",
        "Keep-Alive: timeout=5",
        "Via: 1.1 shield",
        "Cache-Status: shield; hit",
        "Age: 7");
    assertThat(client.head().lines())
        .containsExactly(
            "Age: 7",
            "Via: 1.1 shield, 1.1 n1",
            "Cache-Status: shield; hit, n1; fwd=bypass; fwd-status=204");
  }

  @Test
  void nothingIsFollowedRememberedRetriedOrDecoded() throws Exception {
    Wire client = get(reverse(), "/old");
    Wire server = acceptRequest();
    server
        .sendHead(
            "HTTP/1.1 302 Found",
            "Location: /new",
            "Set-Cookie: a=b",
            "Content-Encoding: gzip",
            "Content-Length: 3")
        .send("raw");
    Message moved = client.message();
    assertThat(moved.status()).isEqualTo(302);
    assertThat(moved.lines()).contains("Location: /new", "Set-Cookie: a=b");
    assertThat(moved.body()).isEqualTo("raw");

    request(client, "POST /pay", "Content-Length: 2").send("hi");
    Message post = server.message();
    assertThat(post.lines())
        .containsExactly("Host: " + authority, "Via: 1.1 n1", "Content-Length: 2");
    assertThat(post.body()).isEqualTo("hi");
    server.sendHead("HTTP/1.1 503 Busy", "Retry-After: 0", "Content-Length: 0");
    assertThat(client.message().status()).isEqualTo(503);

    request(client, "PROPFIND /next", "Content-Length: 0");
    assertThat(server.message().start()).isEqualTo("PROPFIND /next HTTP/1.1");
  }

  @Test
  void answersWithoutContentGetNoFalseLength() throws Exception {
    Wire client = request(reverse(), "HEAD /");
    Wire server = acceptRequest().sendHead("HTTP/1.1 200 OK", "Content-Length: 5000000000");
    assertThat(client.head().field("Content-Length")).isEqualTo("5000000000");

    request(client, "HEAD /");
    server.head();
    server.sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked");
    assertThat(client.head().field("Content-Length")).isNull();

    get(client, "/");
    server.head();
    server.sendHead("HTTP/1.1 304 Not Modified", "Content-Length: 9");
    Message notModified = client.head();
    assertThat(notModified.status()).isEqualTo(304);
    assertThat(notModified.field("Content-Length")).isNull();

    get(client, "/");
    server.head();
    server.sendOk("still in step");
    assertThat(client.message().body()).isEqualTo("still in step");
  }

  @Test
  void interimResponsesArriveBeforeTheFinalOne() throws Exception {
    Wire client = get(reverse(), "/");
    Wire server = acceptRequest().sendHead("HTTP/1.1 103 Early Hints", "Link: </a.css>");
    assertThat(client.head().lines()).contains("Link: </a.css>");
    server.send("HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
    assertThat(client.head().status()).isEqualTo(102);
    Message last = client.message();
    assertThat(last.body()).isEqualTo("ok");
    assertThat(last.field("Link")).isNull();
  }

  @Test
  void pipelinedRequestsAreAnsweredInOrder() throws Exception {
    Wire client =
        reverse().send("GET /1 HTTP/1.1\r\nHost: a\r\n\r\nGET /2 HTTP/1.1\r\nHost: a\r\n\r\n");
    Wire server = accept();
    server.sendOk(server.head().start());
    server.sendOk(server.head().start());
    assertThat(client.message().body()).startsWith("GET /1 ");
    assertThat(client.message().body()).startsWith("GET /2 ");
  }

  @Test
  void aForwardProxyAsksTheOriginOfTheUrlWhateverHostSays() throws Exception {
    Wire client = get(forward(), "HTTP://" + authority + "//a|b?c");
    Wire server = accept();
    Message seen = server.head();
    assertThat(seen.start()).isEqualTo("GET //a|b?c HTTP/1.1");
    assertThat(seen.field("Host")).isEqualTo(authority);
    server.sendOk("ok");
    assertThat(client.message().body()).isEqualTo("ok");
    assertThat(asked.take()).isEqualTo(Request.get("http://" + authority + "//a|b?c"));
  }
}
