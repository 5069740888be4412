package covey.cache.store;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.OffHeapStorageArea;
import org.ehcache.shadow.org.terracotta.offheapstore.storage.PointerSize;

/**
 * Named blocks in Ehcache's allocator. A block is one piece where a hole is large enough, and
 * otherwise a chain of pieces, so the holes that small blocks leave can hold a large one. Any
 * thread may call it, but the caller keeps others from a block while it is filled or erased.
 */
final class OffHeapChains {
  static final long NONE = -1;

  // A piece is the address of the next, its own length, and its bytes. Before the first lie the
  // name and the size of the block.
  private static final int LENGTH_OFFSET = Long.BYTES;
  private static final int BYTES_OFFSET = LENGTH_OFFSET + Integer.BYTES;
  private static final int NAME_BYTES = 2 * Long.BYTES;
  private static final int SIZE_OFFSET = -Integer.BYTES;
  private static final int MIN_PIECE_BYTES = 32;

  /** Below this size the pieces' headers add up, so more memory is better than smaller pieces. */
  private static final int SMALL_PIECE_BYTES = 1024;

  private static final int MOST_REUSABLE = 4;

  /** One chain in so many is taken apart all the same, so that its pieces can grow together. */
  private static final int DISSOLVED_ONE_IN = 16;

  /**
   * Erased chains of full blocks. Most bytes of large bodies lie in such blocks, and finding each
   * piece again would keep the allocator locked for a third of the time that storing takes.
   */
  private final Deque<Long> reusable = new ArrayDeque<>();

  private final OffHeapPages pages;
  private final OffHeapStorageArea area;
  private int erasedFullBlocks;

  record Name(long version, int index) {
    /** Mixed well, because versions and indexes both count up and the table probes linearly. */
    @Override
    public int hashCode() {
      long mixed = (version * 0x9e3779b97f4a7c15L + index) * 0xbf58476d1ce4e5b9L;
      return Long.hashCode(mixed);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Name name && name.version == version && name.index == index;
    }
  }

  OffHeapChains(OffHeapPages pages) {
    this.pages = pages;
    this.area =
        new OffHeapStorageArea(
            PointerSize.LONG, new Immovable(), pages, OffHeapPages.PAGE_BYTES, false, false);
  }

  /** Finds room for a block. Returns its address, or {@link #NONE}. */
  long allocate(Name name, int size) {
    long reused = size == Blocks.SIZE ? reuse() : NONE;
    long address = reused != NONE ? reused : chain(size);
    if (address != NONE) {
      area.writeLong(address - NAME_BYTES, name.version());
      area.writeInt(address - NAME_BYTES + Long.BYTES, name.index());
      area.writeInt(address + SIZE_OFFSET, size);
    }
    return address;
  }

  /** Makes a chain, last piece first. */
  private long chain(int size) {
    long next = NONE;
    int left = size;
    int length = left;
    while (true) {
      int before = length == left ? NAME_BYTES : 0;
      long room = take(before + BYTES_OFFSET + length);
      if (room >= 0) {
        area.writeLong(room + before, next);
        area.writeInt(room + before + LENGTH_OFFSET, length);
        next = room + before;
        if (before > 0) {

          return next;
        }
        left -= length;
        length = Math.min(length, left);
      } else if (dissolveOne() || (length <= SMALL_PIECE_BYTES && raiseLimit())) {
        length = left;
      } else if (length > MIN_PIECE_BYTES) {
        length -= length / 16;
      } else {
        erasePieces(next);
        return NONE;
      }
    }
  }

  Name name(long address) {
    long room = address - NAME_BYTES;
    return new Name(area.readLong(room), area.readInt(room + Long.BYTES));
  }

  void fill(long address, ByteBuffer bytes) {
    int position = bytes.position();
    for (long piece = address; piece != NONE; piece = area.readLong(piece)) {
      pages.write(piece + BYTES_OFFSET, bytes.slice(position, length(piece)));
      position += length(piece);
    }
  }

  byte[] read(long address) {
    ByteBuffer copy = ByteBuffer.allocate(area.readInt(address + SIZE_OFFSET));
    for (long piece = address; copy.hasRemaining(); piece = area.readLong(piece)) {
      for (ByteBuffer part : area.readBuffers(piece + BYTES_OFFSET, length(piece))) {
        copy.put(part);
      }
    }
    return copy.array();
  }

  void erase(long address) {
    if (area.readInt(address + SIZE_OFFSET) != Blocks.SIZE || !keep(address)) {
      dissolve(address);
    }
  }

  private synchronized boolean keep(long address) {
    return ++erasedFullBlocks % DISSOLVED_ONE_IN != 0
        && reusable.size() < MOST_REUSABLE
        && reusable.add(address);
  }

  private synchronized long reuse() {
    return reusable.isEmpty() ? NONE : reusable.remove();
  }

  private boolean dissolveOne() {
    long address = reuse();
    if (address != NONE) {
      dissolve(address);
    }
    return address != NONE;
  }

  private void dissolve(long address) {
    erasePieces(area.readLong(address));
    free(address - NAME_BYTES);
  }

  synchronized void destroy() {
    area.destroy();
    pages.clear();
  }

  private void erasePieces(long from) {
    long piece = from;
    while (piece != NONE) {
      long next = area.readLong(piece);
      free(piece);
      piece = next;
    }
  }

  private synchronized long take(int size) {
    return area.allocate(size);
  }

  private synchronized void free(long room) {
    area.free(room);
  }

  private synchronized boolean raiseLimit() {
    return pages.raiseLimit();
  }

  private int length(long piece) {
    return area.readInt(piece + LENGTH_OFFSET);
  }

  /** The allocator would need its owner only to evict or to move blocks. */
  private static final class Immovable implements OffHeapStorageArea.Owner {
    private final Lock lock = new ReentrantLock();

    @Override
    public Collection<Long> evictAtAddress(long address, boolean shrink) {
      return List.of();
    }

    @Override
    public Lock writeLock() {
      return lock;
    }

    @Override
    public boolean isThief() {
      return false;
    }

    @Override
    public boolean moved(long from, long to) {
      return false;
    }

    @Override
    public int sizeOf(long address) {
      throw new UnsupportedOperationException("blocks are never moved");
    }
  }
}
