package covey.proxy.upstream;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.IntPredicate;
import org.apache.hc.core5.http2.frame.FrameConsts;
import org.apache.hc.core5.http2.frame.FrameFlag;
import org.apache.hc.core5.http2.frame.FrameType;

/**
 * Stands between an HTTP/2 connection's bytes and HttpCore, and knows where frames begin. It mends
 * two faults in how HttpCore 5.4 gives up a stream ({@code StockClientTest}):
 *
 * <ul>
 *   <li>It resets the stream only when that stream's next frame arrives, which for a silent one is
 *       never. So an empty frame can be put in.
 *   <li>A second later it has forgotten the stream, and ends the whole connection if data that was
 *       under way still comes. So such data is left out.
 * </ul>
 */
final class Http2Input {
  private final Reader library;
  private final IntPredicate isOpen;
  private final ByteBuffer head = ByteBuffer.allocate(FrameConsts.HEAD_LEN);
  private int payloadLeft;
  private boolean dropping;
  private boolean inFieldBlock;
  private long droppedBytes;

  /** Takes all of the bytes. */
  interface Reader {
    void read(ByteBuffer bytes) throws IOException;
  }

  /** The test tells whether HttpCore still has a use for the stream with an id. */
  Http2Input(Reader library, IntPredicate isOpen) {
    this.library = library;
    this.isOpen = isOpen;
  }

  /** Passes on the bytes up to the end of the current frame, or all if it ends later. */
  void readFrame(ByteBuffer bytes) throws IOException {
    if (payloadLeft == 0) {
      head.put(take(bytes, head.remaining()));
      if (head.hasRemaining()) {
        return;
      }
      begin();
    }
    ByteBuffer payload = take(bytes, payloadLeft);
    payloadLeft -= payload.remaining();
    if (!dropping && payload.hasRemaining()) {
      library.read(payload);
    }
  }

  private void begin() throws IOException {
    payloadLeft = head.getInt(0) >>> 8;
    int type = head.get(3);
    int stream = head.getInt(5) & Integer.MAX_VALUE;
    dropping = type == FrameType.DATA.getValue() && stream != 0 && !isOpen.test(stream);
    droppedBytes += dropping ? payloadLeft : 0;
    inFieldBlock =
        (type == FrameType.HEADERS.getValue() || type == FrameType.CONTINUATION.getValue())
            && (head.get(4) & FrameFlag.END_HEADERS.getValue()) == 0;
    if (!dropping) {
      library.read(head.flip());
    }
    head.clear();
  }

  private static ByteBuffer take(ByteBuffer bytes, int most) {
    ByteBuffer taken = bytes.slice(bytes.position(), Math.min(most, bytes.remaining()));
    bytes.position(bytes.position() + taken.remaining());
    return taken;
  }

  /** Whether another frame may come now. */
  boolean isBetweenFrames() {
    return (payloadLeft == 0 || dropping) && !inFieldBlock;
  }

  /** Gives HttpCore an empty DATA frame. Only for an open stream, and between frames. */
  void touch(int stream) throws IOException {
    library.read(ByteBuffer.allocate(FrameConsts.HEAD_LEN).putInt(5, stream));
  }

  /** What the origin has counted against the connection's window, and HttpCore has not. */
  long droppedBytes() {
    return droppedBytes;
  }
}
