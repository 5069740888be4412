package covey.proxy;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CachePolicy;
import covey.cache.message.CacheStatus;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.Wire.Message;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What the proxy promises the cache behind it. */
class CacheContractTest extends ProxyFixture {
  /** So many hits in one second have their fields encoded ahead. */
  private static final int BUSY = 40;

  @Test
  void aHitIsWrittenFromASharedBufferOnTheSelectorThread() throws Exception {
    Headers stored = Headers.of("etag", "\"\u00e9\u0085\"", "Age", "1", "Cache-Status", "up; hit");
    ByteBuffer shared = ByteBuffer.allocateDirect(3).put("hot".getBytes(US_ASCII)).flip();
    AtomicInteger age = new AtomicInteger(5);
    BlockingQueue<Boolean> onSelector = new LinkedBlockingQueue<>();
    service =
        (request, loader, sink, redirect) -> {
          sink.head(new Response(200, stored, 3, CacheStatus.HIT.aged(age.get(), 60 - age.get())));
          sink.write(shared.asReadOnlyBuffer(), true, wanted -> onSelector.add(isSelecting()));
        };
    Wire client = reverse();
    Message first = get(client, "/").message();
    assertThat(first.lines())
        .containsExactly(
            "etag: \"\u00e9\u0085\"",
            "Age: 5",
            "Via: 1.1 n1",
            "Cache-Status: up; hit, n1; hit; ttl=55",
            "Content-Length: 3");
    assertThat(first.body()).isEqualTo("hot");
    assertThat(onSelector.take()).isTrue();

    for (int i = 0; i < BUSY; i++) {
      assertThat(get(client, "/").message()).isEqualTo(first);
    }

    age.set(6);
    assertThat(get(client, "/").message().lines())
        .contains("Age: 6", "Cache-Status: up; hit, n1; hit; ttl=54");
  }

  @Test
  void aHotHitMayHaveAnyBytesInItsHeaders() throws Exception {
    String value = "\u00e6\u0097{\\".repeat(100);
    Headers stored = Headers.of("X-Name", value);
    service =
        (request, loader, sink, redirect) -> {
          sink.head(new Response(200, stored, 0, CacheStatus.HIT.aged(1, 1)));
          sink.write(ByteBuffer.allocate(0), true, wanted -> {});
        };
    Wire client = reverse();

    for (int i = 0; i < BUSY; i++) {
      assertThat(get(client, "/").message().lines()).contains("X-Name: " + value);
    }
  }

  /** Jetty takes this step only for a task that it runs without giving up the selector. */
  private static boolean isSelecting() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("pcRunTask")));
  }

  @Test
  void theLoaderWorksAfterTheExchangeAndSendsTheCachesOwnFields() throws Exception {
    CompletableFuture<Loader> kept = new CompletableFuture<>();
    service =
        (request, loader, sink, redirect) -> {
          kept.complete(loader);
          sink.head(new Response(200, Headers.EMPTY, 0));
          sink.write(ByteBuffer.allocate(0), true, Sink.Done.IGNORED);
        };
    Wire client = get(reverse(), "/page", "Range: bytes=0-1");
    client.message();
    client.close();
    Request request = asked.take();
    assertThat(request.rules()).isEqualTo(CachePolicy.DEFAULT.asGateway());

    for (String tag : List.of("\"1\"", "\"2\"")) {
      Recorder answer = new Recorder();
      kept.get().load(request.with(Headers.of("If-None-Match", tag)), answer);
      Wire server = accept();
      assertThat(server.head())
          .isEqualTo(
              new Message(
                  "GET /page HTTP/1.1",
                  List.of("Host: " + authority, "If-None-Match: " + tag, "Via: 1.1 n1"),
                  ""));
      server.sendHead("HTTP/1.1 200 OK", "Connection: close", "Content-Length: 3").send(tag);
      assertThat(answer.result()).isEqualTo("200 " + tag);
    }
  }

  @Test
  void cancellingAFetchClosesItsConnection() throws Exception {
    CompletableFuture<Cancellable> fetch = new CompletableFuture<>();
    service =
        (request, loader, sink, redirect) -> {
          fetch.complete(loader.load(request, new Recorder()));
          sink.fail(Failure.badGateway("The fetch is not for this client."));
        };
    get(reverse(), "/");
    Wire server = acceptRequest();
    fetch.get().cancel();
    assertThat(server.ends()).isTrue();
  }

  @Test
  void aGetWithABodyBypassesTheCache() throws Exception {
    get(reverse(), "/search", "Content-Length: 1").send("q");
    assertThat(accept().message().body()).isEqualTo("q");
    assertThat(asked.take().rules().bypass()).isTrue();

    get(client(), "/search", "Content-Length: 0");
    assertThat(asked.take().rules().bypass()).isFalse();
  }

  @Test
  void aFailureAfterAnUnsentHeadShowsNothingOfThatHead() throws Exception {
    service =
        (request, loader, sink, redirect) -> {
          sink.head(new Response(200, Headers.of("Set-Cookie", "a=b"), 10));
          sink.fail(Failure.timeout("two\r\nlines"));
        };
    Message answer = get(reverse(), "/").message();
    assertThat(answer.status()).isEqualTo(504);
    assertThat(answer.field("Set-Cookie")).isNull();
    assertThat(answer.body()).isEqualTo("two??lines\n");
  }

  @Test
  void aStoredValueCannotStartANewLine() throws Exception {
    service =
        (request, loader, sink, redirect) -> {
          sink.head(new Response(200, Headers.of("A", "b\r\nC: d"), 0, CacheStatus.HIT));
          sink.write(ByteBuffer.allocate(0), true, Sink.Done.IGNORED);
        };
    Message answer = get(reverse(), "/").message();
    assertThat(answer.status()).isEqualTo(200);
    assertThat(answer.field("C")).isNull();
  }
}
