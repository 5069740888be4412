package covey.cluster.flight;

import covey.cache.http.Span;
import covey.cache.store.Blocks;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The bytes of a body that have just arrived, cut into blocks. Written bytes never change. */
final class Window {
  private final Span extent;
  private final LongConsumer allocated;
  private final List<byte[]> blocks = new ArrayList<>(2);
  private long start;
  private long end;

  /** {@code allocated} is told of every change in the memory held. */
  Window(Span extent, LongConsumer allocated) {
    this.extent = extent;
    this.allocated = allocated;
    this.start = extent.start();
    this.end = start;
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
    byte[] block = filled == 0 ? new byte[0] : blocks.remove(blocks.size() - 1);
    if (block.length < filled + count) {
      int grown = extent.end() == Span.OPEN ? Math.min(size, 2 * (filled + count)) : size;
      allocated.accept(grown - block.length);
      block = Arrays.copyOf(block, grown);
    }
    blocks.add(block);
    bytes.get(block, filled, count);
    end += count;
    return filled + count == size;
  }

  /** The bytes from a position to the end of its block, or null if they are not here. */
  @Nullable ByteBuffer read(long position) {
    if (position < start || position >= end) {
      return null;
    }
    long base = baseOf(position);
    byte[] block = blocks.get(Blocks.indexOf(position) - Blocks.indexOf(start));
    int offset = (int) (position - base);
    return ByteBuffer.wrap(block).slice(offset, (int) Math.min(block.length, end - base) - offset);
  }

  /** Lets go of the full blocks before a position. */
  void trim(long position) {
    while (Blocks.indexOf(start) < Blocks.indexOf(Math.min(position, end))) {
      allocated.accept(-blocks.remove(0).length);
      start = Blocks.startOf(Blocks.indexOf(start) + 1);
    }
  }

  void clear() {
    blocks.forEach(block -> allocated.accept(-block.length));
    blocks.clear();
    start = end;
  }

  private long baseOf(long position) {
    return Math.max(extent.start(), Blocks.startOf(Blocks.indexOf(position)));
  }
}
