package covey.tests.harness;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.SplittableRandom;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.zip.CRC32C;

/** A site for bodies too large to keep: it makes them up as it sends, and sums what it receives. */
public final class BulkOrigin implements AutoCloseable {
  private static final int PIECE_BYTES = 64 * 1024;

  private final HttpServer server;
  private final BlockingQueue<Sum> sums = new LinkedBlockingQueue<>();

  private record Sum(long length, long crc) {}

  public BulkOrigin() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  public URI url() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort());
  }

  /** Downloads a cacheable body through a node, and asserts that it arrives as it was sent. */
  public void download(TestNode node, long length) throws IOException, InterruptedException {
    try (Client client = node.connect()) {
      ReceivedResponse response = client.send("GET", "/" + length).receive();
      assertThat(response.status()).isEqualTo(200);
      Sum received = drain(response.stream());
      assertThat(received.length()).isEqualTo(length);
      assertThat(received).isEqualTo(originsSum());
    }
  }

  /** Uploads a body through a node, and asserts that it arrives as it was sent. */
  public void upload(TestNode node, long length) throws IOException, InterruptedException {
    try (Client client = node.connect()) {
      client.send("PUT", "/upload", "Content-Length: " + length);
      Sum sent = pour(length, client::write);
      assertThat(client.receive().status()).isEqualTo(204);
      assertThat(originsSum()).isEqualTo(sent);
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private Sum originsSum() throws InterruptedException {
    return sums.poll(Scenario.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      if (exchange.getRequestMethod().equals("PUT")) {
        sums.add(drain(exchange.getRequestBody()));
        exchange.sendResponseHeaders(204, -1);
      } else {
        long length = Long.parseLong(exchange.getRequestURI().getPath().substring(1));
        exchange.getResponseHeaders().add("Cache-Control", "max-age=3600");
        exchange.getResponseHeaders().add("ETag", "\"" + length + "\"");
        exchange.sendResponseHeaders(200, length);
        sums.add(pour(length, exchange.getResponseBody()::write));
      }
    }
  }

  private interface Outflow {
    void write(byte[] bytes) throws IOException;
  }

  private static Sum pour(long length, Outflow out) throws IOException {
    SplittableRandom random = new SplittableRandom(length);
    CRC32C crc = new CRC32C();
    byte[] piece = new byte[PIECE_BYTES];
    for (long left = length; left > 0; left -= piece.length) {
      piece = left < piece.length ? new byte[(int) left] : piece;
      random.nextBytes(piece);
      crc.update(piece);
      out.write(piece);
    }
    return new Sum(length, crc.getValue());
  }

  private static Sum drain(InputStream in) throws IOException {
    CRC32C crc = new CRC32C();
    byte[] piece = new byte[PIECE_BYTES];
    long length = 0;
    for (int count = in.read(piece); count >= 0; count = in.read(piece)) {
      crc.update(piece, 0, count);
      length += count;
    }
    return new Sum(length, crc.getValue());
  }
}
