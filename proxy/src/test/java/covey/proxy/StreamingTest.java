package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import covey.proxy.Wire.Message;
import java.io.IOException;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bodies flow as they come, and no faster than they are taken. */
class StreamingTest extends ProxyFixture {
  private static final int BLOCK = 64 * 1024;
  private static final long LARGE = 96L * 1024 * 1024;

  private final AtomicLong poured = new AtomicLong();

  @Test
  void eachEventArrivesBeforeTheNextIsSent() throws Exception {
    Wire client = get(reverse(), "/events");
    Wire server = acceptRequest();
    server.sendHead(
        "HTTP/1.1 200 OK", "Content-Type: text/event-stream", "Transfer-Encoding: chunked");
    assertThat(client.head().status()).isEqualTo(200);
    for (String event : List.of("data: 1\n\n", "data: 2\n\n", "")) {
      server.sendChunk(event);
      assertThat(client.chunk()).isEqualTo(event);
    }
  }

  @Test
  void aBodyEndedByClosingIsWhole() throws Exception {
    Wire client = get(reverse(), "/");
    acceptRequest().sendHead("HTTP/1.0 200 OK").send("all of it").close();
    assertThat(client.message().body()).isEqualTo("all of it");
    request(client, "POST /", "Content-Length: 0");
    acceptRequest().sendOk("next");
    assertThat(client.message().body()).isEqualTo("next");
  }

  @Test
  void bothDirectionsFlowAtOnce() throws Exception {
    Wire client = request(reverse(), "POST /echo", "Transfer-Encoding: chunked");
    Wire server = accept();
    server.head();
    server.sendHead("HTTP/1.1 200 OK", "Transfer-Encoding: chunked");
    client.head();
    for (String word : List.of("ping", "pong", "")) {
      client.sendChunk(word);
      server.sendChunk(server.chunk());
      assertThat(client.chunk()).isEqualTo(word);
    }
  }

  @Test
  void continueComesWhenTheOriginSaysSo() throws Exception {
    Wire client = request(reverse(), "PUT /", "Expect: 100-continue", "Content-Length: 4");
    Wire server = accept();
    assertThat(server.head().field("Expect")).isEqualTo("100-continue");
    server.sendHead("HTTP/1.1 100 Continue");
    assertThat(client.head().status()).isEqualTo(100);
    client.send("body");
    server.sendOk(server.read(4));
    assertThat(client.message().body()).isEqualTo("body");
  }

  @Test
  void continueComesAnywayIfTheOriginIgnoresTheExpectation() throws Exception {
    Wire client = request(reverse(), "PUT /", "Expect: 100-continue", "Content-Length: 4");
    assertThat(client.head().status()).isEqualTo(100);
    client.send("body");
    assertThat(accept().message().body()).isEqualTo("body");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Expect: 100-continue", "X-Eager: yes"})
  void anEarlyRefusalReachesTheClientAndEndsBothConnections(String field) throws Exception {
    Wire client = request(reverse(), "PUT /", field, "Content-Length: 1000");
    Wire server = accept();
    server.head();
    server.sendHead("HTTP/1.1 413 Too Large", "Content-Length: 2").send("no");
    Message first = client.message();
    Message answer = first.status() == 100 ? client.message() : first; // After a second's silence.
    assertThat(answer.status()).isEqualTo(413);
    assertThat(answer.body()).isEqualTo("no");
    assertThat(client.ends()).isTrue();
    assertThat(server.ends()).isTrue();
  }

  @Test
  void aClientThatStopsReadingHoldsTheOriginBackWithoutATimeout() throws Exception {
    Wire client = get(start(URI.create("http://" + authority), Duration.ofSeconds(2)), "/");
    Wire server = acceptRequest().sendHead("HTTP/1.1 200 OK", "Content-Length: " + LARGE);
    CompletableFuture<Long> sent = pour(server);
    awaitStall(Duration.ofMillis(2500));
    client.head();
    assertThat(drink(client)).isEqualTo(sent.get());
  }

  @Test
  void anOriginThatStopsReadingHoldsTheClientBack() throws Exception {
    Wire client = request(reverse(), "PUT /", "Content-Length: " + LARGE);
    CompletableFuture<Long> sent = pour(client);
    Wire server = accept();
    awaitStall(Duration.ofMillis(500));
    server.head();
    assertThat(drink(server)).isEqualTo(sent.get());
    server.sendOk("stored");
    assertThat(client.message().body()).isEqualTo("stored");
  }

  @Test
  void aClientThatLeavesEndsTheFetch() throws Exception {
    Wire client = get(reverse(), "/");
    Wire server = acceptRequest().sendHead("HTTP/1.1 200 OK", "Content-Length: " + LARGE);
    CompletableFuture<Long> sent = pour(server);
    client.head();
    client.close();
    assertThatThrownBy(() -> sent.get(30, TimeUnit.SECONDS))
        .hasCauseInstanceOf(SocketException.class);
  }

  @Test
  void aHundredRequestsReachTheOriginTogether() throws Exception {
    reverse();
    List<Wire> clients = new ArrayList<>();
    List<Wire> servers = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      clients.add(get(client(), "/" + i));
      servers.add(accept());
    }
    for (Wire server : servers) {
      server.sendOk(server.head().start());
    }
    for (int i = 0; i < 100; i++) {
      assertThat(clients.get(i).message().body()).isEqualTo("GET /" + i + " HTTP/1.1");
    }
  }

  /** Waits until the sender has made no progress for so long, well short of the end. */
  private void awaitStall(Duration quiet) {
    AtomicLong seen = new AtomicLong();
    await()
        .atMost(PATIENT)
        .during(quiet)
        .until(() -> poured.get() > 0 && seen.getAndSet(poured.get()) == poured.get());
    assertThat(poured.get()).isLessThan(LARGE / 2);
  }

  /** Sends a large body from another thread, and gives its checksum. */
  private CompletableFuture<Long> pour(Wire wire) {
    CompletableFuture<Long> checksum = new CompletableFuture<>();
    Runnable sender =
        () -> {
          SplittableRandom random = new SplittableRandom(1);
          CRC32C sum = new CRC32C();
          byte[] block = new byte[BLOCK];
          try {
            for (; poured.get() < LARGE; poured.addAndGet(BLOCK)) {
              random.nextBytes(block);
              sum.update(block);
              wire.socket().getOutputStream().write(block);
            }
            checksum.complete(sum.getValue());
          } catch (IOException e) {
            checksum.completeExceptionally(e);
          }
        };
    new Thread(sender).start();
    return checksum;
  }

  private static long drink(Wire wire) throws IOException {
    CRC32C sum = new CRC32C();
    for (long read = 0; read < LARGE; read += BLOCK) {
      sum.update(wire.in().readNBytes(BLOCK));
    }
    return sum.getValue();
  }
}
