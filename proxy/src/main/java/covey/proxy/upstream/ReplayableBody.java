package covey.proxy.upstream;

import covey.cache.message.Headers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A request's body, whose start is kept so that it can be sent again. */
final class ReplayableBody {
  /** As much as an HTTP/2 origin takes before it has said anything of the request. */
  static final int MOST_KEPT = 64 * 1024;

  private final RequestBody source;
  private final int limit;
  private byte[] kept = new byte[0];
  private int keptBytes;
  private boolean overrun;
  private @Nullable Pass current;

  /** Whom to tell that the source has more, while it is being waited for. */
  private @Nullable Runnable waiter;

  /** Keeps up to the limit, and the one piece that crosses it. */
  ReplayableBody(RequestBody source, int limit) {
    this.source = source;
    this.limit = limit;
  }

  /** Ends the pass that is under way, and tells whether there can be another. */
  synchronized boolean rewind() {
    current = null;
    return !overrun;
  }

  /** The body from its start. Only before the first pass, or after {@link #rewind} allowed it. */
  synchronized RequestBody open() {
    current = new Pass();
    return current;
  }

  private void arrived() {
    Runnable waiting;
    synchronized (this) {
      waiting = waiter;
      waiter = null;
    }
    if (waiting != null) {
      waiting.run();
    }
  }

  private void keep(ByteBuffer bytes) {
    overrun |= bytes.hasRemaining() && (limit == 0 || keptBytes > limit);
    if (overrun) {
      kept = new byte[0];
      keptBytes = 0;
      return;
    }
    int needed = keptBytes + bytes.remaining();
    if (needed > kept.length) {
      kept = Arrays.copyOf(kept, Math.max(needed, Math.min(limit, 2 * kept.length)));
    }
    bytes.get(bytes.position(), kept, keptBytes, bytes.remaining());
    keptBytes = needed;
  }

  private final class Pass implements RequestBody {
    private ByteBuffer repeated = ByteBuffer.wrap(kept, 0, keptBytes);

    @Override
    public long length() {
      return source.length();
    }

    @Override
    public @Nullable ByteBuffer read(Runnable whenMore) throws IOException {
      synchronized (ReplayableBody.this) {
        if (current != this) {
          return null;
        }
        if (repeated.hasRemaining()) {
          ByteBuffer start = repeated;
          repeated = ByteBuffer.allocate(0);
          return start;
        }
        boolean asked = waiter != null;
        waiter = whenMore;
        ByteBuffer bytes = asked ? null : source.read(ReplayableBody.this::arrived);
        if (bytes != null) {
          waiter = null;
          keep(bytes);
        }
        return bytes;
      }
    }

    @Override
    public Headers trailers() {
      return source.trailers();
    }

    @Override
    public boolean ended() {
      synchronized (ReplayableBody.this) {
        return current == this && !repeated.hasRemaining() && source.ended();
      }
    }
  }
}
