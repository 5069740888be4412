package covey.proxy.failover;

import covey.cache.message.Response;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Holds back the start of a response. Until it is passed on, the client has nothing, and another
 * source can still take the place of one that fails.
 */
public final class ResponseBuffer {
  private static final String EVENT_STREAM = "text/event-stream";

  private final Response head;
  private final int bytesToHold;
  private final ByteArrayOutputStream held = new ByteArrayOutputStream(0);

  /** An event stream is not held: its first event may be long in coming. */
  public ResponseBuffer(Response head, int bytesToHold) {
    String type = head.headers().first("Content-Type");
    boolean events =
        type != null && type.regionMatches(true, 0, EVENT_STREAM, 0, EVENT_STREAM.length());
    this.head = head;
    this.bytesToHold = events ? 0 : bytesToHold;
  }

  public Response head() {
    return head;
  }

  /** Returns the body so far once it is whole or long enough, and until then null. */
  public @Nullable ByteBuffer add(ByteBuffer bytes, boolean last) {
    boolean enough = last || bytes.remaining() >= bytesToHold - held.size();
    if (enough && held.size() == 0) {
      return bytes;
    }
    byte[] more = new byte[bytes.remaining()];
    bytes.get(more);
    held.writeBytes(more);
    return enough ? ByteBuffer.wrap(held.toByteArray()) : null;
  }
}
