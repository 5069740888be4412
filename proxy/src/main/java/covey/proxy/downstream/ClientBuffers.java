package covey.proxy.downstream;

import covey.cache.BufferBudget;
import covey.cache.message.Headers;
import java.nio.ByteBuffer;
import java.util.IdentityHashMap;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;

/**
 * What clients cost in memory, and the counting of it against the node's budget. The fixed costs
 * are Jetty's and the JDK's objects, as heap histograms of thousands of connections show them.
 */
public final class ClientBuffers {
  static final int CONNECTION_BYTES = 3 * 1024;
  static final int TLS_BYTES = 6 * 1024;
  static final int HTTP2_BYTES = 8 * 1024;

  /** A field's objects, apart from its text. */
  static final int FIELD_BYTES = 128;

  private static final int REQUEST_BYTES = 3 * 1024 + BufferBudget.LEAST_PIECE;

  /** Encrypted records that wait for the socket, or a stream's frames and its share of those. */
  private static final int RECORD_BYTES = 32 * 1024;

  private final BufferBudget budget;

  /** Readers that wait on the same bytes share them, so those count once. */
  private final IdentityHashMap<byte[], Shared> unsent = new IdentityHashMap<>();

  private static final class Shared {
    final BufferBudget.Reservation memory;
    int readers;

    Shared(BufferBudget.Reservation memory) {
      this.memory = memory;
    }
  }

  public ClientBuffers(BufferBudget budget) {
    this.budget = budget;
  }

  /** Those of the server that took a request. */
  public static ClientBuffers of(Request request) {
    return ClientSocket.of(request).buffers();
  }

  public BufferBudget budget() {
    return budget;
  }

  BufferBudget.Reservation reserve(long bytes) {
    return budget.clients().reserve(bytes);
  }

  /** What a request holds for as long as it is under way. */
  static long costOf(Request request) {
    long bytes = REQUEST_BYTES;
    for (HttpField field : request.getHeaders()) {
      String value = field.getValue();
      bytes += FIELD_BYTES + field.getName().length() + (value == null ? 0 : value.length());
    }
    long length = request.getLength();
    if (request.getConnectionMetaData().getConnection() instanceof RawTargetConnection http1) {
      boolean unread =
          length > 0
              || request.getHeaders().contains(HttpHeader.TRANSFER_ENCODING)
              || !http1.isRequestBufferEmpty();
      // The target is held as it came, in the key and in the request to the origin.
      return bytes + 3L * http1.target().length() + (unread ? Connectors.INPUT_BYTES : 0);
    }
    String target = request.getHttpURI().getPathQuery();
    boolean read = request.getMethod().equals("GET") || request.getMethod().equals("HEAD");
    long upload = length >= 0 ? length : read ? 0 : Long.MAX_VALUE;
    return bytes
        + (target == null ? 0 : 4L * target.length())
        + Math.min(upload, Http2.STREAM_WINDOW_BYTES);
  }

  /** What Jetty holds of a response's head until it has been sent. */
  static long costOf(Headers head) {
    long bytes = 0;
    for (int i = 0; i < head.size(); i++) {
      bytes += FIELD_BYTES + 2L * (head.name(i).length() + head.value(i).length());
    }
    return bytes + Connectors.USUAL_RESPONSE_HEAD_BYTES;
  }

  /**
   * Counts a write that waits for its client, and returns what to run when it has ended. Direct
   * bytes are the hot tier's, which counts them itself.
   *
   * @param headBytes the cost of the response's head, if this write sends it
   */
  @SuppressWarnings("ByteBufferBackingArray") // A slice keeps the whole array alive.
  Runnable hold(Request request, ByteBuffer bytes, long headBytes) {
    boolean plain =
        request.getConnectionMetaData().getConnection() instanceof RawTargetConnection http1
            && http1.getEndPoint() instanceof ClientSocket;
    BufferBudget.Reservation own = reserve(headBytes + (plain ? 0 : RECORD_BYTES));
    if (!bytes.hasArray() || bytes.array().length <= BufferBudget.LEAST_PIECE) {
      return own::close;
    }
    byte[] array = bytes.array();
    synchronized (unsent) {
      unsent.computeIfAbsent(array, first -> new Shared(reserve(first.length))).readers++;
    }
    return () -> {
      own.close();
      release(array);
    };
  }

  private void release(byte[] array) {
    synchronized (unsent) {
      Shared shared = unsent.get(array);
      if (shared != null && --shared.readers == 0) {
        shared.memory.close();
        unsent.remove(array);
      }
    }
  }
}
