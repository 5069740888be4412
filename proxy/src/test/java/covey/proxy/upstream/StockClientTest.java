package covey.proxy.upstream;

import static covey.proxy.Http2Wire.DATA;
import static covey.proxy.Http2Wire.PING;
import static covey.proxy.Http2Wire.RST_STREAM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import covey.proxy.Http2Wire;
import covey.proxy.TestCertificate;
import covey.proxy.Wire;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.apache.hc.client5.http.async.methods.SimpleHttpRequest;
import org.apache.hc.client5.http.async.methods.SimpleHttpResponse;
import org.apache.hc.client5.http.async.methods.SimpleRequestBuilder;
import org.apache.hc.client5.http.async.methods.SimpleRequestProducer;
import org.apache.hc.client5.http.async.methods.SimpleResponseConsumer;
import org.apache.hc.client5.http.impl.InMemoryDnsResolver;
import org.apache.hc.client5.http.impl.async.CloseableHttpAsyncClient;
import org.apache.hc.client5.http.impl.async.HttpAsyncClients;
import org.apache.hc.client5.http.impl.nio.PoolingAsyncClientConnectionManagerBuilder;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.nio.DataStreamChannel;
import org.apache.hc.core5.http.nio.entity.BasicAsyncEntityProducer;
import org.apache.hc.core5.http.nio.support.BasicRequestProducer;
import org.apache.hc.core5.http2.impl.nio.bootstrap.H2MultiplexingRequesterBootstrap;
import org.apache.hc.core5.http2.ssl.H2ClientTlsStrategy;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.Timeout;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What HttpClient does by itself that would be wrong in a proxy. Each test is the reason for a part
 * of this package. When one fails after an upgrade, that part can go.
 */
class StockClientTest {
  private static TestCertificate site;

  private final InMemoryDnsResolver dns = new InMemoryDnsResolver();
  private CloseableHttpAsyncClient client;
  private ServerSocket origin;

  @BeforeAll
  static void makeCertificate(@TempDir Path directory) throws Exception {
    site = TestCertificate.make(directory, "own", TestCertificate.LOCAL);
  }

  @BeforeEach
  void listen() throws IOException {
    origin = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    origin.setSoTimeout(30_000);
    dns.add("127.0.0.1", origin.getInetAddress());
  }

  private void pool() throws IOException {
    client =
        HttpAsyncClients.custom()
            .disableAutomaticRetries()
            .setConnectionManager(
                PoolingAsyncClientConnectionManagerBuilder.create()
                    .setMaxConnPerRoute(
                        1) // A second request then waits for the first one's connection.
                    .setDnsResolver(dns)
                    .setTlsStrategy(new DefaultClientTlsStrategy(site.trust().context()))
                    .build())
            .build();
    client.start();
  }

  private void multiplex() throws IOException {
    client =
        HttpAsyncClients.customHttp2()
            .disableAutomaticRetries()
            .setTlsStrategy(new DefaultClientTlsStrategy(site.trust().context()))
            .build();
    client.start();
  }

  @AfterEach
  void close() throws IOException {
    if (client != null) {
      client.close(CloseMode.IMMEDIATE);
    }
    origin.close();
  }

  private SimpleHttpRequest request(String base) {
    return SimpleRequestBuilder.get(base + ":" + origin.getLocalPort()).build();
  }

  private Future<SimpleHttpResponse> get(String scheme) {
    return client.execute(request(scheme + "://127.0.0.1"), null);
  }

  private Wire acceptRequest() throws IOException {
    Wire server = new Wire(origin.accept());
    server.head();
    return server;
  }

  private Http2Wire acceptHttp2(int mostStreams) throws IOException {
    return Http2Wire.begin(Http2Wire.secure(site.shown().context(), origin.accept()), mostStreams);
  }

  @Test
  void itTakesACutHeadForAWholeOne() throws Exception {
    pool();
    Future<SimpleHttpResponse> answer = get("http");
    acceptRequest().send("HTTP/1.1 200 OK\r\nCache-Control: max-age=9").close();
    assertThat(answer.get().getCode()).isEqualTo(200);
  }

  @Test
  void itAcceptsTwoFramings() throws Exception {
    pool();
    Future<SimpleHttpResponse> answer = get("http");
    acceptRequest()
        .sendHead("HTTP/1.1 200 OK", "Content-Length: 9", "Transfer-Encoding: chunked")
        .sendChunk("a")
        .sendChunk("")
        .close();
    assertThat(answer.get().getBodyText()).isEqualTo("a");
  }

  @Test
  void itTakesSurplusBytesForTheNextAnswer() throws Exception {
    pool();
    Future<SimpleHttpResponse> first = get("http");
    try (Wire server = acceptRequest()) {
      server.send("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\nHTTP/1.1 410 Surplus\r\nX: ");
      first.get();
      Future<SimpleHttpResponse> second = get("http");
      server.head();
      server.sendOk("");
      assertThat(second.get().getCode()).isEqualTo(410);
    }
  }

  @Test
  void itChangesBytesInAField() throws Exception {
    pool();
    SimpleHttpRequest request = request("http://127.0.0.1");
    request.addHeader("X-Name", "\u00e2\u0082\u00ac");
    client.execute(request, null);
    try (Wire server = new Wire(origin.accept())) {
      assertThat(server.head().field("X-Name")).isEqualTo("\u00e2?\u00ac");
    }
  }

  @Test
  void itTakesABareCloseOfTlsForTheEndOfABody() throws Exception {
    pool();
    Future<SimpleHttpResponse> answer = get("https");
    try (Socket plain = origin.accept()) {
      Wire server =
          new Wire(site.shown().context().getSocketFactory().createSocket(plain, null, false));
      server.head();
      server.sendHead("HTTP/1.1 200 OK").send("part");
      plain.shutdownOutput();
      assertThat(answer.get().getBodyText()).isEqualTo("part");
    }
  }

  @Test
  void itLosesAnAnswerThatCameBeforeAFailedWrite() throws Exception {
    pool();
    CountDownLatch writing = new CountDownLatch(1);
    CountDownLatch refused = new CountDownLatch(1);
    var body =
        new BasicAsyncEntityProducer(new byte[1 << 20]) {
          @Override
          public int available() {
            return 1;
          }
        };
    var upload =
        new BasicRequestProducer("PUT", request("http://127.0.0.1").getUri(), body) {
          @Override
          public void produce(DataStreamChannel channel) throws IOException {
            writing.countDown();
            await().until(() -> refused.getCount() == 0);
            super.produce(channel);
          }
        };
    Future<SimpleHttpResponse> answer =
        client.execute(upload, SimpleResponseConsumer.create(), null);
    try (Wire server = new Wire(origin.accept())) {
      assertThat(writing.await(30, TimeUnit.SECONDS)).isTrue();
      server.sendHead("HTTP/1.1 413 No", "Content-Length: 0").socket().setSoLinger(true, 0);
    }
    refused.countDown();
    assertThatThrownBy(answer::get).hasCauseInstanceOf(IOException.class);
  }

  @Test
  void itWaitsOutASilentAddress() throws Exception {
    pool();
    try (ServerSocket silent =
            new ServerSocket(origin.getLocalPort(), 1, InetAddress.getByName("127.0.0.2"));
        SilentPort full = SilentPort.fill(silent)) {
      dns.add("site", full.queued().get(0).getInetAddress(), origin.getInetAddress());
      client.execute(request("http://site"), null);
      origin.setSoTimeout(1000);
      assertThatThrownBy(origin::accept).isInstanceOf(SocketTimeoutException.class);
    }
  }

  @Test
  void itQueuesBehindTheOriginsLimitOnStreams() throws Exception {
    multiplex();
    get("https");
    try (Http2Wire server = acceptHttp2(1)) {
      server.request();
      get("https");
      origin.setSoTimeout(1000);
      assertThatThrownBy(origin::accept).isInstanceOf(SocketTimeoutException.class);
    }
  }

  @Test
  void itDoesNotSayThatAGoAwayLeftARequestUnprocessed() throws Exception {
    multiplex();
    Future<SimpleHttpResponse> answer = get("https");
    try (Http2Wire server = acceptHttp2(100)) {
      server.request();
      server.goAway(0, 0).sync();
      assertThat(answer).isNotDone();
    }
    assertThatThrownBy(answer::get).cause().isExactlyInstanceOf(ConnectionClosedException.class);
  }

  @Test
  void itResetsAStreamOnlyAtItsNextFrameAndThenFailsOnLateData() throws Exception {
    var core =
        H2MultiplexingRequesterBootstrap.bootstrap()
            .setTlsStrategy(new H2ClientTlsStrategy(site.trust().context()))
            .create();

    core.start();
    Future<SimpleHttpResponse> answer =
        core.execute(
            SimpleRequestProducer.create(request("https://127.0.0.1")),
            SimpleResponseConsumer.create(),
            Timeout.ofMinutes(1),
            null);
    try (core;
        Http2Wire server = acceptHttp2(100)) {
      int stream = server.request();
      server.head(stream).sync();
      answer.cancel(true);
      assertThat(server.send(PING, 0, 0, "12345678").next().type()).isEqualTo(PING);
      assertThat(server.send(DATA, 0, stream, "next").next().type()).isEqualTo(RST_STREAM);

      await().pollDelay(Duration.ofMillis(1200)).untilAsserted(server::sync);
      server.sync();
      server.send(DATA, 0, stream, "late");
      assertThatThrownBy(server::sync).isInstanceOfAny(EOFException.class, SocketException.class);
    }
  }
}
