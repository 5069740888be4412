package covey.proxy;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.http.Tags;
import covey.cache.message.Response;
import covey.proxy.pipeline.ForwardingSink;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Heads of up to 256 KiB, as content management systems send them. */
class LargeHeadsTest extends TlsProxyFixture {
  private static final int FRAME_BYTES = 16 * 1024;
  private static final int CONTINUATION = 9;
  private static final int END_HEADERS = 4;

  /** One line of 260,000 bytes, or a line of 26 for each tag. */
  private static List<String> values(boolean oneLine) {
    String format = oneLine ? "config:block.block.b%05d" : "media_list:%07d";
    List<String> tags = IntStream.range(0, Tags.MOST).mapToObj(format::formatted).toList();
    return oneLine ? List.of(String.join(" ", tags)) : tags;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anHttp2OriginSendsTenThousandTags(boolean oneLine) throws Exception {
    CompletableFuture<List<String>> tags = new CompletableFuture<>();
    service =
        (request, loader, sink, redirect) ->
            loader.load(
                request,
                new ForwardingSink(sink) {
                  @Override
                  public void head(Response response) {
                    tags.complete(Tags.of(response.headers()));
                    super.head(response.with(response.headers().without("xkey")));
                  }
                });
    assertThat(answerOverHttp2(values(oneLine)).status()).isEqualTo(200);
    assertThat(tags.get()).isEqualTo(Tags.in(String.join(" ", values(oneLine))));
  }

  @Test
  void aLargerHeadGives502OverHttp2Too() throws Exception {
    Wire.Message answer = answerOverHttp2(List.of("x".repeat(257 * 1024)));
    assertThat(answer.status()).isEqualTo(502);
    assertThat(answer.body()).contains("256 KiB");
  }

  @ParameterizedTest
  @EnumSource
  void aClientGetsThemAllAndItsConnectionServesOn(HttpClient.Version version) throws Exception {
    open("http://" + authority);
    HttpClient client =
        HttpClient.newBuilder().version(version).sslContext(site.trust().context()).build();
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("https://localhost:" + tlsPort)).timeout(PATIENT).build();
    Wire server = null;
    for (List<String> values : List.of(values(true), List.of("few"), values(false), values(true))) {
      var answer = client.sendAsync(request, HttpResponse.BodyHandlers.ofString());
      server = server == null ? accept() : server;
      server.message();
      String lines = values.stream().map(value -> "xkey: " + value).collect(joining("\r\n"));
      server.sendHead("HTTP/1.1 200 OK", lines, "Content-Length: 4").send("page");
      assertThat(answer.get().body()).isEqualTo("page");
      assertThat(answer.get().version()).isEqualTo(version);
      assertThat(String.join(", ", answer.get().headers().allValues("xkey")))
          .isEqualTo(String.join(", ", values));
    }
  }

  private Wire.Message answerOverHttp2(List<String> values) throws IOException {
    open("https://" + authority);
    Wire client = get(client(), "/");
    Http2Wire server =
        Http2Wire.begin(closing(Http2Wire.secure(site.shown().context(), origin.accept())), 100);
    int stream = server.request();
    String block =
        values.stream()
            .map(v -> "\0\4xkey" + hpackLength(v.length()) + v)
            .collect(joining("", "\u0088", ""));
    for (int at = 0; at < block.length(); at += FRAME_BYTES) {
      int end = Math.min(block.length(), at + FRAME_BYTES);
      server.send(
          at == 0 ? Http2Wire.HEADERS : CONTINUATION,
          end == block.length() ? END_HEADERS : 0,
          stream,
          block.substring(at, end));
    }
    server.send(Http2Wire.DATA, Http2Wire.END_STREAM, stream, "page");
    return client.message();
  }

  /** RFC 7541 section 5.1. */
  private static String hpackLength(int length) {
    if (length < 127) {
      return Character.toString(length);
    }
    StringBuilder bytes = new StringBuilder().append((char) 127);
    int rest = length - 127;
    for (; rest >= 128; rest /= 128) {
      bytes.append((char) (rest % 128 + 128));
    }
    return bytes.append((char) rest).toString();
  }
}
