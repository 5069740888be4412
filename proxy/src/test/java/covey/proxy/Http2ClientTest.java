package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Http2ClientTest extends TlsProxyFixture {
  private String url;

  @BeforeEach
  void openReverse() throws IOException {
    open("http://" + authority);
    url = "https://localhost:" + tlsPort;
  }

  private CompletableFuture<HttpResponse<String>> send(HttpRequest.Builder request)
      throws IOException {
    return HttpClient.newBuilder()
        .sslContext(site.trust().context())
        .build()
        .sendAsync(request.timeout(PATIENT).build(), HttpResponse.BodyHandlers.ofString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"/a//b/%2F/./c;x?q=%zz|", "/a/../b", "//x", "/%25%ff", "/a?"})
  void theTargetArrivesAsItWasSent(String target) throws Exception {
    Future<String> answer = curl("--path-as-is", "-w", " %{http_version}", url + target);
    Wire server = accept();
    Wire.Message seen = server.head();
    server.sendOk("fine");
    assertThat(seen.start()).isEqualTo("GET " + target + " HTTP/1.1");
    assertThat(seen.field("Via")).isEqualTo("2 n1");
    assertThat(seen.field("Transfer-Encoding")).isNull();
    assertThat(answer.get()).isEqualTo("fine 2");
  }

  @Test
  void priorKnowledgeWorksOnThePlainPortAndAnUpgradeIsIgnored() throws Exception {
    String plain = "http://127.0.0.1:" + proxy.address().getPort();
    Future<String> answer = curl("--http2-prior-knowledge", "-w", " %{http_version}", plain);
    Wire server = acceptRequest().sendOk("fine");
    assertThat(answer.get()).isEqualTo("fine 2");
    answer = curl("--http2", "-w", " %{http_version}", plain);
    server.message();
    server.sendOk("fine");
    assertThat(answer.get()).isEqualTo("fine 1.1");
  }

  @Test
  void crumbsAreJoinedAndLargeFieldsAndHintsPass() throws Exception {
    String large = "x".repeat(40_000);
    Future<String> answer = curl("-i", "-HCookie: a=1", "-HCookie: b=2", "-HLarge: " + large, url);
    Wire server = accept();
    Wire.Message seen = server.head();
    server.sendHead("HTTP/1.1 103 Early Hints", "Link: </s.css>");
    server.sendHead("HTTP/1.1 200 OK", "Large: " + large, "Transfer-Encoding: chunked");
    server.sendChunk("body").sendChunk("");
    assertThat(seen.field("Cookie")).isEqualTo("a=1; b=2");
    assertThat(seen.field("Large")).isEqualTo(large);
    assertThat(answer.get())
        .containsSubsequence("HTTP/2 103", "link: </s.css>", "HTTP/2 200", large, "body");
  }

  @Test
  void aBodyOfNoDeclaredLengthIsPassedOn() throws Exception {
    String body = "0123456789".repeat(30_000);
    var answer =
        send(
            HttpRequest.newBuilder(URI.create(url))
                .POST(
                    HttpRequest.BodyPublishers.ofInputStream(
                        () -> new ByteArrayInputStream(body.getBytes(StandardCharsets.UTF_8)))));
    Wire server = accept();
    assertThat(server.message().body()).isEqualTo(body);
    server.sendOk("taken");
    assertThat(answer.get().version()).isEqualTo(HttpClient.Version.HTTP_2);
    assertThat(answer.get().body()).isEqualTo("taken");
  }

  @Test
  void aBrokenResponseResetsTheStream() throws Exception {
    var answer = send(HttpRequest.newBuilder(URI.create(url)));
    acceptRequest()
        .sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked")
        .sendChunk("part")
        .close();
    assertThatThrownBy(answer::get).hasMessageContaining("RST_STREAM");
  }

  @Test
  void aRefusalIsAnOrdinaryResponse() throws Exception {
    var answer = send(HttpRequest.newBuilder(URI.create(url)));
    acceptRequest().close();
    assertThat(answer.get().statusCode()).isEqualTo(502);
  }

  @ParameterizedTest
  @ValueSource(strings = {"/100%", "/../a"})
  void aPathThatJettyCannotParseGives400(String target) throws Exception {
    assertThat(curl("--path-as-is", "-w", "%{http_code}", url + target).get()).endsWith("400");
  }
}
