package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.proxy.upstream.Parent;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** WebSocket, a parent, IPv6 and the other ways through the proxy. */
class UpgradeAndParentTest extends TlsProxyFixture {
  private static final String[] UPGRADE = {"Connection: Upgrade", "Upgrade: websocket"};
  private static final String CREDENTIALS = "Basic dXNlcjpwQHNz";

  private void useParent() {
    parent = Parent.parse("http://user:p%40ss@" + authority);
  }

  private static void carriesBothWays(Wire client, Wire server) throws Exception {
    String large = "0123456789".repeat(300_000);
    for (List<Wire> ends : List.of(List.of(client, server), List.of(server, client))) {
      FutureTask<Wire> sending = new FutureTask<>(() -> ends.get(0).send(large));
      new Thread(sending).start();
      assertThat(ends.get(1).read(large.length()).equals(large)).isTrue();
      sending.get();
    }
    server.send("bye").close();
    assertThat(client.read(3)).isEqualTo("bye");
    assertThat(client.ends()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"http,false", "https,false", "ws,true", "wss,true"})
  void aWebSocketCarriesBytesBothWays(String scheme, boolean forward) throws Exception {
    String url = scheme + "://" + authority;
    open(forward ? null : url);
    Wire client = get(client(), (forward ? url : "") + "/chat", UPGRADE);
    Wire server = Set.of("https", "wss").contains(scheme) ? secured(accept()) : accept();
    assertThat(server.head().field("Upgrade")).isEqualTo("websocket");
    server.send("HTTP/1.1 101 Go\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: k\r\n\r\nfirst");
    Wire.Message answer = client.head();
    assertThat(answer.status()).isEqualTo(101);
    assertThat(answer.field("Sec-WebSocket-Accept")).isEqualTo("k");
    assertThat(client.read(5)).isEqualTo("first");
    carriesBothWays(client, server);
  }

  @Test
  void aWebSocketEndsWithItsClient() throws Exception {
    open("http://" + authority);
    Wire client = get(client(), "/", UPGRADE);
    Wire server = acceptRequest().sendHead("HTTP/1.1 101 Go", "Upgrade: websocket");
    client.head();
    client.send("bye").close();
    assertThat(server.read(3)).isEqualTo("bye");
    assertThat(server.ends()).isTrue();
  }

  @Test
  void aDeclinedWebSocketIsAnOrdinaryResponse() throws Exception {
    open("http://" + authority);
    Wire client = get(client(), "/", UPGRADE);
    acceptRequest().send("HTTP/1.1 401 No\r\nContent-Length: 3\r\n\r\nwho");
    assertThat(client.message().body()).isEqualTo("who");
  }

  @Test
  void aPlainRequestIsAddressedToTheParent() throws Exception {
    useParent();
    open(null);
    Wire client = get(client(), "http://site.invalid/a%zz");
    Wire server = accept();
    Wire.Message seen = server.head();
    assertThat(seen.start()).isEqualTo("GET http://site.invalid/a%zz HTTP/1.1");
    assertThat(seen.field("Proxy-Authorization")).isEqualTo(CREDENTIALS);
    server.sendHead("HTTP/1.1 407 No", "Content-Length: 0");
    Wire.Message answer = client.message();
    assertThat(answer.status()).isEqualTo(502);
    assertThat(answer.body()).contains("wants other credentials");
  }

  @Test
  void anHttpsOriginIsReachedThroughTheParentAndSeesNoCredentials() throws Exception {
    useParent();
    open("https://" + authority);
    Wire client = get(client(), "/a");
    Wire relay = accept();
    Wire.Message connect = relay.head();
    assertThat(connect.start()).isEqualTo("CONNECT " + authority + " HTTP/1.1");
    assertThat(connect.field("Proxy-Authorization")).isEqualTo(CREDENTIALS);
    Wire server = secured(relay.sendHead("HTTP/1.1 200 Open"));
    assertThat(server.head().field("Proxy-Authorization")).isNull();
    server.sendOk("fine");
    assertThat(client.message().body()).isEqualTo("fine");
  }

  @Test
  void aTunnelLeadsThroughTheParent() throws Exception {
    useParent();
    open(null);
    Wire client =
        client().send("CONNECT site.invalid:443 HTTP/1.1\r\nHost: site.invalid:443\r\n\r\nearly");
    Wire server = accept();
    assertThat(server.head().start()).isEqualTo("CONNECT site.invalid:443 HTTP/1.1");
    server.send("HTTP/1.1 200 Open\r\n\r\nhello");
    assertThat(client.head().status()).isEqualTo(200);
    assertThat(client.read(5) + server.read(5)).isEqualTo("helloearly");
    carriesBothWays(client, server);
  }

  @Test
  void aTunnelThatTheParentRefusesGives502() throws Exception {
    useParent();
    open(null);
    Wire client = client().sendHead("CONNECT site.invalid:443 HTTP/1.1", "Host: site.invalid:443");
    acceptRequest().sendHead("HTTP/1.1 403 No", "Content-Length: 0");
    assertThat(client.message().body()).contains("the parent proxy answered 403");
  }

  @Test
  void aParentsPasswordIsInNoText() {
    assertThat(Parent.parse("http://u:secret@p.test:3128")).hasToString("http://p.test:3128");
    for (String bad :
        List.of("http://u:secret @p.test:1", "ftp://u:secret@p.test:1", "u:secret@p")) {
      assertThatThrownBy(() -> Parent.parse(bad))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageNotContaining("secret");
    }
  }

  @Test
  void ipv6WorksOnBothSides() throws Exception {
    listen = InetAddress.getByName("::1");
    ServerSocket six = closing(new ServerSocket(0, 1, listen));
    six.setSoTimeout(30_000);
    open("https://[::1]:" + six.getLocalPort());
    Future<String> answer = curl("--http1.1", "https://[::1]:" + tlsPort);
    Wire server = secured(new Wire(six.accept()));
    assertThat(server.head().field("Host")).isEqualTo("[::1]:" + six.getLocalPort());
    server.sendOk("six");
    assertThat(answer.get()).isEqualTo("six");
  }

  @Test
  void maxForwardsCountsDownAndStopsAtZero() throws Exception {
    Wire client = request(reverse(), "TRACE /a", "Max-Forwards: 0", "Cookie: secret");
    assertThat(client.message().body()).startsWith("TRACE /a HTTP/1.1").doesNotContain("secret");
    request(client, "OPTIONS /a", "Max-Forwards: 3");
    Wire server = accept();
    assertThat(server.head().field("Max-Forwards")).isEqualTo("2");
    server.sendOk("");
    client.message();
    get(client, "/a", "Max-Forwards: 0");
    assertThat(server.head().field("Max-Forwards")).isEqualTo("0");
  }

  @Test
  void anEventStreamOutlastsTheOriginTimeout() throws Exception {
    Wire client = get(start(URI.create("http://" + authority), Duration.ofSeconds(1)), "/events");
    Wire server = acceptRequest();
    server.sendHead(
        "HTTP/1.1 200 OK", "Content-Type: text/event-stream", "Transfer-Encoding: chunked");
    client.head();
    assertThat(get(client(), "/silent").message().status()).isEqualTo(504);
    server.sendChunk("data: late\n\n");
    assertThat(client.chunk()).isEqualTo("data: late\n\n");
  }
}
