package covey.tests.harness;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An origin for thousands of requests at once. A path says how long and how slow its body is. */
public final class SlowSite implements AutoCloseable {
  private static final int PIECE_BYTES = 32 * 1024;
  private static final Pattern RANGE = Pattern.compile("bytes=(\\d+)-(\\d*)");

  private final ServerSocket server = new ServerSocket(0, 4096, InetAddress.getByName("127.0.0.1"));
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> connections = ConcurrentHashMap.newKeySet();

  /**
   * A cacheable object.
   *
   * @param waitMillis before the head
   * @param pauseMillis after each 32 KiB
   */
  public record Item(int number, long length, int waitMillis, int pauseMillis) {
    public String path() {
      return "/%d/%d/%d/%d".formatted(number, length, waitMillis, pauseMillis);
    }

    static Item at(String path) {
      String[] parts = path.split("/");
      return new Item(
          Integer.parseInt(parts[1]),
          Long.parseLong(parts[2]),
          Integer.parseInt(parts[3]),
          Integer.parseInt(parts[4]));
    }

    /** Differs between objects and between blocks, so that a misplaced byte shows. */
    byte byteAt(long position) {
      return (byte) (((position + 1) * 0x9E3779B97F4A7C15L + number * 0xBF58476D1CE4E5B9L) >>> 56);
    }
  }

  public SlowSite() throws IOException {
    threads.submit(this::accept);
  }

  public URI url() {
    return URI.create("http://127.0.0.1:" + server.getLocalPort());
  }

  private Void accept() throws IOException {
    while (true) {
      Socket connection = server.accept();
      connections.add(connection);
      threads.submit(() -> converse(connection));
    }
  }

  /** Ends by an exception, when either side hangs up. */
  private Void converse(Socket connection) throws IOException, InterruptedException {
    try (connection) {
      connection.setTcpNoDelay(true);
      connection.setSendBufferSize(2 * PIECE_BYTES);
      InputStream in = new BufferedInputStream(connection.getInputStream());
      while (true) {
        answer(HttpHead.read(in), connection.getOutputStream());
      }
    } finally {
      connections.remove(connection);
    }
  }

  private static void answer(HttpHead request, OutputStream out)
      throws IOException, InterruptedException {
    Item item = Item.at(request.word(1));
    long from = 0;
    long to = item.length();
    String status = "200 OK";
    Matcher range = RANGE.matcher(request.header("Range"));
    if (range.matches()) {
      from = Long.parseLong(range.group(1));
      to = range.group(2).isEmpty() ? to : Math.min(to, Long.parseLong(range.group(2)) + 1);
      status = "206 Part\r\nContent-Range: bytes %d-%d/%d".formatted(from, to - 1, item.length());
    }
    TimeUnit.MILLISECONDS.sleep(item.waitMillis());
    out.write(
        "HTTP/1.1 %s\r\nCache-Control: max-age=3600\r\nETag: \"1\"\r\nContent-Length: %d\r\n\r\n"
            .formatted(status, to - from)
            .getBytes(US_ASCII));
    byte[] piece = new byte[PIECE_BYTES];
    while (from < to) {
      int count = (int) Math.min(PIECE_BYTES, to - from);
      for (int i = 0; i < count; i++) {
        piece[i] = item.byteAt(from++);
      }
      out.write(piece, 0, count);
      TimeUnit.MILLISECONDS.sleep(from < to ? item.pauseMillis() : 0);
    }
  }

  @Override
  public void close() throws IOException {
    server.close();
    threads.shutdownNow();
    for (Socket connection : connections) {
      connection.close();
    }
  }
}
