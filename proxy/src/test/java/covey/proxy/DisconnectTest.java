package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DisconnectTest extends TlsProxyFixture {
  @BeforeEach
  void openReverse() throws IOException {
    originTimeout = Duration.ofHours(1);
    open("http://" + authority);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClientThatLeavesFreesItsRequest(boolean tls) throws Exception {
    Wire client =
        tls
            ? new Wire(site.trust().context().getSocketFactory().createSocket(LOOPBACK, tlsPort))
            : client();
    request(client, "OPTIONS /slow");
    Wire server = acceptRequest();
    client.close();
    assertThat(server.ends()).isTrue();
  }

  @Test
  void anHttp2ClientThatLeavesFreesItsRequest() throws Exception {
    String url = "http://127.0.0.1:" + proxy.address().getPort();
    Process curl =
        new ProcessBuilder("curl", "--noproxy", "*", "--http2-prior-knowledge", "-XOPTIONS", url)
            .start();
    closing((AutoCloseable) curl::destroy);
    Wire server = acceptRequest();
    curl.destroy();
    assertThat(server.ends()).isTrue();
  }

  @Test
  void aSilentEventStreamEndsWithItsClient() throws Exception {
    Wire client = get(client(), "/events");
    Wire server = acceptRequest();
    server.sendHead(
        "HTTP/1.1 200 OK", "Content-Type: text/event-stream", "Transfer-Encoding: chunked");
    client.head();
    client.close();
    assertThat(server.ends()).isTrue();
  }

  @Test
  void aPipelinedRequestSurvivesTheWatch() throws Exception {
    Wire client = request(client(), "OPTIONS /first");
    Wire server = acceptRequest();
    get(client, "/second");
    Wire leaver = request(client(), "OPTIONS /other");
    Wire left = acceptRequest();
    leaver.close();
    assertThat(left.ends()).isTrue();
    server.sendOk("one");
    assertThat(client.message().body()).isEqualTo("one");
    assertThat(server.head().start()).isEqualTo("GET /second HTTP/1.1");
  }
}
