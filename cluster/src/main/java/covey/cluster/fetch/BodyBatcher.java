package covey.cluster.fetch;

import covey.cache.http.Span;
import covey.cache.store.Blocks;
import covey.cluster.collapse.StreamBuffer;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Fills a fetch's window on the origin's thread, and decides when the loop must hear of it. If the
 * length is known, that is when a block is complete or the origin has paused for a few
 * milliseconds. So a small response takes one task on the loop, and one write to its client.
 */
final class BodyBatcher {
  /** Each piece that the loop has yet to take in costs some memory, however short it is. */
  private static final int MOST_PIECES = 64;

  private final OriginFetcher origins;
  private final StreamBuffer window;
  private final Span extent;
  private final Runnable catchUp;
  private final AtomicBoolean holding = new AtomicBoolean();

  /** The position from which the source must wait for the readers, as the loop last said. */
  private volatile long limit;

  private int pieces;

  /** {@code catchUp} runs on the loop when something has been held back for long enough. */
  BodyBatcher(OriginFetcher origins, StreamBuffer window, Span extent, Runnable catchUp) {
    this.origins = origins;
    this.window = window;
    this.extent = extent;
    this.catchUp = catchUp;
    this.limit = extent.start() + (window.isNarrow() ? 0 : Blocks.SIZE);
  }

  StreamBuffer window() {
    return window;
  }

  void allowUpTo(long position) {
    limit = position;
  }

  /** Tells whether what has come so far may wait for more. If not, the caller tells the loop. */
  boolean hold() {
    if (extent.end() == Span.OPEN || window.filled() >= Math.min(limit, extent.end())) {
      return release();
    }
    if (!holding.getAndSet(true)) {
      origins.soon(this::flush);
    }
    return true;
  }

  /** Takes bytes, unless they are more than were declared, and then does as {@link #hold}. */
  boolean add(ByteBuffer bytes, boolean last) {
    if (!bytes.hasRemaining() || bytes.remaining() > extent.end() - window.filled()) {
      return release();
    }
    boolean isDue = window.fill(bytes) || last || ++pieces == MOST_PIECES;
    return isDue ? release() : hold();
  }

  private boolean release() {
    pieces = 0;
    holding.set(false);
    return false;
  }

  private void flush() {
    if (holding.getAndSet(false)) {
      origins.loop.execute(catchUp);
    }
  }
}
