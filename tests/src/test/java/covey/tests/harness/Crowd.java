package covey.tests.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import covey.tests.harness.SlowSite.Item;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Thousands of clients of a {@link SlowSite}, on one thread. Each reads only when it is told to,
 * and checks every byte.
 */
public final class Crowd implements AutoCloseable {
  public static final String WHOLE = "whole";
  public static final String REFUSED = "503";

  private final InetSocketAddress node;
  private final int receiveBytes;
  private final List<Download> open = new ArrayList<>();
  private final Map<String, Integer> outcomes = new TreeMap<>();
  private final ByteBuffer input = ByteBuffer.allocate(256 * 1024);

  /** A small receive buffer makes a client that does not read stall the node soon. */
  public Crowd(URI node, int receiveBytes) {
    this.node = new InetSocketAddress(node.getHost(), node.getPort());
    this.receiveBytes = receiveBytes;
  }

  /** Asks for an object from a position on, on a new connection. */
  public void ask(Item item, long from) throws IOException {
    String range = from == 0 ? "" : "Range: bytes=" + from + "-\r\n";
    send(item, from, "GET " + item.path() + " HTTP/1.1\r\nHost: site\r\n" + range + "\r\n");
  }

  /** Sends these very bytes on a new connection, and expects the object from a position on. */
  public void send(Item item, long from, String request) throws IOException {
    SocketChannel socket = SocketChannel.open();
    socket.setOption(StandardSocketOptions.SO_RCVBUF, receiveBytes);
    socket.connect(node);
    open.add(new Download(socket, item, from));
    try {
      socket.write(ISO_8859_1.encode(request));
    } catch (IOException refusedAlready) {
      // The answer can still be read.
    }
    socket.configureBlocking(false);
  }

  /** Lets each client read once, at most so many bytes. Returns whether any got some. */
  public boolean read(int most) {
    long before = open.stream().mapToLong(download -> download.received).sum();
    int count = open.size();
    open.removeIf(download -> download.read(most));
    return count != open.size() || open.stream().mapToLong(one -> one.received).sum() != before;
  }

  /** Reads until each client has its response's head, and no further. */
  public void awaitHeads() {
    readUntil(
        () -> {
          open.removeIf(download -> !download.hasHead && download.read(1024));
          return open.stream().allMatch(download -> download.hasHead);
        });
  }

  /** Reads every response to its end. */
  public void finish() {
    readUntil(
        () -> {
          while (read(input.capacity())) {
            Thread.onSpinWait();
          }
          return open.isEmpty();
        });
  }

  private void readUntil(BooleanSupplier done) {
    long deadline = System.nanoTime() + 3 * Scenario.PATIENCE.toNanos();
    while (!done.getAsBoolean()) {
      if (System.nanoTime() > deadline) {
        throw new AssertionError(open.size() + " clients still wait, after " + outcomes);
      }
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
  }

  /** Hangs up all but so many of the clients. */
  public void thinTo(int count) {
    while (open.size() > count) {
      open.remove(open.size() - 1).end("left");
    }
  }

  public int size() {
    return open.size();
  }

  /** How many have ended in each way: whole, cut, wrong, unanswered, left, or with a status. */
  public Map<String, Integer> outcomes() {
    return outcomes;
  }

  @Override
  public void close() {
    thinTo(0);
  }

  private final class Download {
    private final SocketChannel socket;
    private final Item item;
    private final StringBuilder head = new StringBuilder();
    private boolean hasHead;
    private long position;
    private long received;

    Download(SocketChannel socket, Item item, long from) {
      this.socket = socket;
      this.item = item;
      this.position = from;
    }

    /** Returns whether it has ended. */
    boolean read(int most) {
      try {
        if (socket.read(input.clear().limit(most)) < 0) {
          return end(hasHead ? "cut" : "unanswered");
        }
      } catch (IOException reset) {
        return end(hasHead ? "cut" : "unanswered");
      }
      received += input.flip().remaining();
      while (!hasHead && input.hasRemaining()) {
        hasHead = head.append((char) input.get()).indexOf("\r\n\r\n", head.length() - 4) >= 0;
      }
      if (hasHead && !head.substring(9, 11).equals("20")) {
        return end(head.substring(9, 12));
      }
      while (input.hasRemaining()) {
        if (position == item.length() || input.get() != item.byteAt(position++)) {
          return end("wrong");
        }
      }
      return position == item.length() && end(WHOLE);
    }

    boolean end(String outcome) {
      outcomes.merge(outcome, 1, Integer::sum);
      try {
        socket.close();
      } catch (IOException e) {
        throw new AssertionError(e);
      }
      return true;
    }
  }
}
