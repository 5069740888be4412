package covey.cluster.collapse;

import covey.cache.http.Span;
import covey.cache.store.Blocks;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The bytes of a body that have just arrived, cut into blocks. Written bytes never change. */
final class StreamBuffer {
  private final Span extent;
  private final LongConsumer allocated;
  private final List<ByteBuffer> blocks = new ArrayList<>(2);
  private long reserved;
  private long held;
  private long start;
  private long end;

  /**
   * {@code allocated} is told of every change in the memory held. What a window usually comes to
   * hold counts from the start, so that many cannot open on the strength of being empty.
   */
  StreamBuffer(Span extent, int usualBlocks, LongConsumer allocated) {
    this.extent = extent;
    this.allocated = allocated;
    this.start = extent.start();
    this.end = start;
    this.reserved = Math.min(extent.length(), (long) usualBlocks * Blocks.SIZE);
    allocated.accept(reserved);
  }

  long start() {
    return start;
  }

  long end() {
    return end;
  }

  /** Takes bytes up to the end of the current block, and tells whether that is now full. */
  boolean fill(ByteBuffer bytes) {
    long base = baseOf(end);
    int filled = (int) (end - base);
    int size = (int) (Math.min(extent.end(), Blocks.startOf(Blocks.indexOf(end) + 1)) - base);
    int count = Math.min(bytes.remaining(), size - filled);
    if (count == size) {
      blocks.add(bytes.slice(bytes.position(), count));
      account(count);
    } else {
      ByteBuffer block = filled == 0 ? ByteBuffer.allocate(0) : blocks.remove(blocks.size() - 1);
      if (block.capacity() < filled + count) {
        int grown = extent.end() == Span.OPEN ? Math.min(size, 2 * (filled + count)) : size;
        account(grown - block.capacity());
        block = ByteBuffer.allocate(grown).put(0, block, 0, filled);
      }
      blocks.add(block.put(filled, bytes, bytes.position(), count));
    }
    bytes.position(bytes.position() + count);
    end += count;
    return filled + count == size;
  }

  /** The bytes from a position to the end of its block, or null if they are not here. */
  @Nullable ByteBuffer read(long position) {
    if (position < start || position >= end) {
      return null;
    }
    long base = baseOf(position);
    ByteBuffer block = blocks.get(Blocks.indexOf(position) - Blocks.indexOf(start));
    int offset = (int) (position - base);
    return block.slice(offset, (int) Math.min(block.capacity(), end - base) - offset);
  }

  /** Lets go of the full blocks before a position. */
  void trim(long position) {
    while (Blocks.indexOf(start) < Blocks.indexOf(Math.min(position, end))) {
      account(-blocks.remove(0).capacity());
      start = Blocks.startOf(Blocks.indexOf(start) + 1);
    }
  }

  void clear() {
    allocated.accept(-Math.max(reserved, held));
    reserved = 0;
    held = 0;
    blocks.clear();
    start = end;
  }

  private void account(long bytes) {
    allocated.accept(Math.max(reserved, held + bytes) - Math.max(reserved, held));
    held += bytes;
  }

  private long baseOf(long position) {
    return Math.max(extent.start(), Blocks.startOf(Blocks.indexOf(position)));
  }
}
