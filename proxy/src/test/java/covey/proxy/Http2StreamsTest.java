package covey.proxy;

import static covey.proxy.Http2Wire.CANCEL;
import static covey.proxy.Http2Wire.DATA;
import static covey.proxy.Http2Wire.HTTP_1_1_REQUIRED;
import static covey.proxy.Http2Wire.REFUSED_STREAM;
import static covey.proxy.Http2Wire.RST_STREAM;
import static covey.proxy.Http2Wire.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An HTTP/2 origin's limits and refusals, and streams that are given up. */
class Http2StreamsTest extends TlsProxyFixture {
  @BeforeEach
  void openProxy() throws IOException {
    open("https://" + authority);
  }

  private SSLSocket acceptTls() throws IOException {
    return closing(Http2Wire.secure(site.shown().context(), origin.accept()));
  }

  private Http2Wire acceptHttp2(int mostStreams) throws IOException {
    return Http2Wire.begin(acceptTls(), mostStreams);
  }

  private Wire post(String body) throws IOException {
    Wire client = request(client(), "POST /", "Content-Length: " + body.length());
    new Thread(new FutureTask<>(() -> client.send(body))).start();
    return client;
  }

  private static String digits(int count) {
    return "0123456789".repeat(count / 10 + 1).substring(0, count);
  }

  @Test
  void aSilentStreamIsResetWhenItsClientLeaves() throws Exception {
    Wire leaving = get(client(), "/events");
    Http2Wire server = acceptHttp2(2);
    int abandoned = server.request();
    Wire staying = get(client(), "/events");
    int live = server.request();
    server.head(abandoned).head(live);
    leaving.head();
    staying.head();

    leaving.close();

    Http2Wire.Frame reset = server.next(RST_STREAM);
    assertThat(reset.stream()).isEqualTo(abandoned);
    assertThat(reset.code()).isEqualTo(CANCEL);
    Wire next = get(client(), "/next");
    server.answer(server.request(), "room again").send(DATA, 0, live, "still here");
    assertThat(next.message().body()).isEqualTo("room again");
    assertThat(staying.chunk()).isEqualTo("still here");
  }

  @Test
  void dataThatComesLongAfterItsResetHarmsNoOtherStream() throws Exception {
    Wire leaving = get(client(), "/events");
    Http2Wire server = acceptHttp2(100);
    int abandoned = server.request();
    Wire staying = get(client(), "/slow");
    int live = server.request();
    server.head(abandoned);
    leaving.head();
    leaving.close();
    server.next(RST_STREAM);

    // HttpCore forgets a stream a second after its reset, when it next has something to send.
    await().pollDelay(Duration.ofMillis(1200)).untilAsserted(server::sync);
    server.sync();
    server.send(DATA, 0, abandoned, "late").answer(live, "whole");

    assertThat(staying.message().body()).isEqualTo("whole");
  }

  @Test
  void aRequestBeyondTheOriginsLimitOpensAnotherConnection() throws Exception {
    get(client(), "/endless");
    acceptHttp2(1).request();

    Wire client = get(client(), "/");

    Http2Wire second = acceptHttp2(1);
    second.answer(second.request(), "served");
    assertThat(client.message().body()).isEqualTo("served");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 5, 65_535, 65_536, 300_000})
  void aPostBeyondAGoAwayIsSentAgain(int length) throws Exception {
    Wire earlier = get(client(), "/");
    Http2Wire leaving = acceptHttp2(100);
    int taken = leaving.request();
    Wire client = post(digits(length));
    leaving.request();

    leaving.goAway(taken, 0);

    Http2Wire next = acceptHttp2(100);
    int again = next.request();
    next.answer(again, length == 0 || next.body(again).equals(digits(length)) ? "same" : "other");
    assertThat(client.message().body()).isEqualTo("same");
    leaving.answer(taken, "finished");
    assertThat(earlier.message().body()).isEqualTo("finished");
  }

  @Test
  void aRefusedStreamIsSentAgainWithTheRestOfItsBody() throws Exception {
    Wire client = request(client(), "POST /", "Transfer-Encoding: chunked").sendChunk("first ");
    Http2Wire server = acceptHttp2(100);
    int refused = server.request();
    server.next(DATA);

    server.send(RST_STREAM, 0, refused, number(REFUSED_STREAM));

    int again = server.request();
    client.sendChunk("second").sendChunk("");
    server.answer(again, server.body(again));
    assertThat(client.message().body()).isEqualTo("first second");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOriginThatRequiresHttp11GetsIt(boolean byGoAway) throws Exception {
    Wire client = post("order");
    Http2Wire server = acceptHttp2(100);
    int stream = server.request();

    if (byGoAway) {
      server.goAway(0, HTTP_1_1_REQUIRED);
    } else {
      server.send(RST_STREAM, 0, stream, number(HTTP_1_1_REQUIRED));
    }

    SSLSocket older = acceptTls();
    assertThat(older.getApplicationProtocol()).isEqualTo("http/1.1");
    Wire http1 = new Wire(older);
    http1.sendOk(http1.message().body());
    assertThat(client.message().body()).isEqualTo("order");
  }

  @Test
  void aPostThatMayHaveBeenProcessedIsNotSentAgain() throws Exception {
    Wire client = post("order");
    Http2Wire server = acceptHttp2(100);
    server.goAway(server.request(), 0).sync();

    server.close();

    assertThat(client.message().status()).isEqualTo(502);
  }

  @Test
  void aBodyThatHasGoneBeyondWhatIsKeptIsNotSentInPart() throws Exception {
    Wire client = post(digits(300_000));
    Http2Wire server = acceptHttp2(100);
    int stream = server.request();
    server.body(stream);

    server.send(RST_STREAM, 0, stream, number(REFUSED_STREAM));

    assertThat(client.message().body()).contains("turned the request away: REFUSED_STREAM");
  }

  @Test
  void anOriginThatRefusesEverythingIsGivenUpOn() throws Exception {
    Wire client = get(client(), "/");
    Http2Wire server = acceptHttp2(100);
    for (int attempt = 1; attempt <= 5; attempt++) {
      server = attempt > 2 ? acceptHttp2(100) : server;
      server.send(RST_STREAM, 0, server.request(), number(REFUSED_STREAM));
    }
    assertThat(client.message().status()).isEqualTo(502);
  }

  @Test
  void aLoginTravelsInHttp11() throws Exception {
    get(client(), "/", "Authorization: Negotiate YIIG");
    assertThat(acceptTls().getApplicationProtocol()).isEqualTo("http/1.1");
  }
}
