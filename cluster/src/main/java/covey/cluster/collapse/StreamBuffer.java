package covey.cluster.collapse;

import covey.cache.BufferBudget;
import covey.cache.http.Span;
import covey.cache.store.Blocks;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a body that have just arrived, cut into blocks. Written bytes never change.
 *
 * <p>The source may {@link #fill} it outside the loop, one call at a time. All else belongs to the
 * loop, which sees those bytes as it {@linkplain #advance advances}.
 */
public final class StreamBuffer {
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  private final Span extent;
  private final boolean narrow;
  private final long reserved;
  private final BufferBudget.Reservation memory;

  /** Each is a whole block, with its position and limit around the bytes that are new. */
  private final Queue<ByteBuffer> arrived = new ConcurrentLinkedQueue<>();

  private ByteBuffer open = NO_BYTES;
  private long filled;

  private final List<ByteBuffer> blocks = new ArrayList<>(2);
  private long held;
  private long start;
  private long end;

  /**
   * What a window usually comes to hold counts from the start, so that many cannot open on the
   * strength of being empty.
   *
   * @param narrow whether it is to hold one block at a time, since memory is short
   */
  StreamBuffer(Span extent, boolean narrow, BufferBudget.Account account) {
    this.extent = extent;
    this.narrow = narrow;
    this.start = extent.start();
    this.end = start;
    this.filled = start;
    long usualBlocks = extent.end() == Span.OPEN ? 2 : 3;
    this.reserved = Math.min(extent.length(), (narrow ? 1 : usualBlocks) * Blocks.SIZE);
    this.memory = account.reserve(reserved);
  }

  public boolean isNarrow() {
    return narrow;
  }

  /** For the source: the position in the body of the next byte that it brings. */
  public long filled() {
    return filled;
  }

  /** Takes bytes up to the end of the extent, and tells whether they have completed a block. */
  public boolean fill(ByteBuffer bytes) {
    boolean completed = false;
    while (bytes.hasRemaining() && filled < extent.end()) {
      long base = baseOf(filled);
      int offset = (int) (filled - base);
      int size = (int) (Math.min(extent.end(), Blocks.startOf(Blocks.indexOf(filled) + 1)) - base);
      int count = Math.min(bytes.remaining(), size - offset);
      if (count == size) {
        arrived.add(bytes.slice(bytes.position(), count));
      } else {
        if (open.capacity() < offset + count) {
          int grown = extent.end() == Span.OPEN ? Math.min(size, 2 * (offset + count)) : size;
          open = ByteBuffer.allocate(grown).put(0, open, 0, offset);
        }
        open.put(offset, bytes, bytes.position(), count);
        arrived.add(open.duplicate().limit(offset + count).position(offset));
      }
      bytes.position(bytes.position() + count);
      filled += count;
      if (offset + count == size) {
        open = NO_BYTES;
        completed = true;
      }
    }
    return completed;
  }

  boolean hasArrivals() {
    return !arrived.isEmpty();
  }

  /** The whole extent, if it is one block that has just arrived to its end. */
  @Nullable ByteBuffer whole() {
    if (extent.length() <= Blocks.SIZE) {
      for (ByteBuffer piece : arrived) {
        if (piece.limit() == extent.length()) {
          return piece.slice(0, piece.limit());
        }
      }
    }
    return null;
  }

  /** Takes in the next piece that has arrived, and tells whether there was one. */
  boolean advance() {
    ByteBuffer piece = arrived.poll();
    if (piece == null) {
      return false;
    }
    int replaced = piece.position() == 0 ? 0 : blocks.remove(blocks.size() - 1).capacity();
    blocks.add(piece);
    account(piece.capacity() - replaced);
    end += piece.remaining();
    return true;
  }

  long start() {
    return start;
  }

  long end() {
    return end;
  }

  /** The bytes from a position to the end of its block, or null if they are not here. */
  @Nullable ByteBuffer read(long position) {
    if (position < start || position >= end) {
      return null;
    }
    long base = baseOf(position);
    ByteBuffer block = blocks.get(Blocks.indexOf(position) - Blocks.indexOf(start));
    int offset = (int) (position - base);
    return block.slice(offset, block.limit() - offset);
  }

  /** Lets go of the full blocks before a position. */
  void trim(long position) {
    while (Blocks.indexOf(start) < Blocks.indexOf(Math.min(position, end))) {
      account(-blocks.remove(0).capacity());
      start = Blocks.startOf(Blocks.indexOf(start) + 1);
    }
  }

  void clear() {
    memory.close();
    arrived.clear();
    blocks.clear();
    start = end;
  }

  private void account(long bytes) {
    held += bytes;
    if (Math.max(held, held - bytes) > reserved) {
      memory.resize(Math.max(reserved, held));
    }
  }

  private long baseOf(long position) {
    return Math.max(extent.start(), Blocks.startOf(Blocks.indexOf(position)));
  }
}
