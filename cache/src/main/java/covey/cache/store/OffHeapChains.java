package covey.cache.store;

import java.nio.ByteBuffer;
import org.ehcache.shadow.org.terracotta.offheapstore.storage.OffHeapBufferStorageEngine;
import org.ehcache.shadow.org.terracotta.offheapstore.storage.PointerSize;
import org.ehcache.shadow.org.terracotta.offheapstore.storage.portability.Portability;

/**
 * Ehcache's storage engine for maps from names to addresses, with the blocks at those addresses in
 * the same memory. A block is one piece where a hole is large enough, and otherwise a chain of
 * pieces, so the holes that small blocks leave can hold a large one. The caller locks: the whole
 * store to allocate and erase, and one block to fill and read it.
 */
final class OffHeapChains extends OffHeapBufferStorageEngine<OffHeapChains.Name, Long> {
  static final long NONE = -1;

  // A piece is the address of the next, its own length, and its bytes.
  private static final int LENGTH_OFFSET = Long.BYTES;
  private static final int BYTES_OFFSET = LENGTH_OFFSET + Integer.BYTES;
  private static final int MIN_PIECE_BYTES = 32;

  /** Below this size the pieces' headers add up, so more memory is better than smaller pieces. */
  private static final int SMALL_PIECE_BYTES = 1024;

  private final OffHeapPages pages;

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
    super(PointerSize.LONG, pages, OffHeapPages.PAGE_BYTES, new Names(), new Addresses());
    this.pages = pages;
  }

  /** Many maps share this engine. It would need its owner only to evict or to move entries. */
  @Override
  public void bind(Owner map) {}

  /** Makes a chain, last piece first. Returns its address, or {@link #NONE}. */
  long allocate(int size) {
    long first = NONE;
    int left = size;
    int length = left;
    while (left > 0 || first == NONE) {
      long piece = storageArea.allocate((long) BYTES_OFFSET + length);
      if (piece >= 0) {
        left -= length;
        storageArea.writeLong(piece, first);
        storageArea.writeInt(piece + LENGTH_OFFSET, length);

        first = piece;
        length = Math.min(length, left);
      } else if (length <= SMALL_PIECE_BYTES && pages.raiseLimit()) {
        length = left;
      } else if (length > MIN_PIECE_BYTES) {
        length -= length / 16;
      } else {
        erase(first);
        return NONE;
      }
    }
    return first;
  }

  void fill(long address, ByteBuffer bytes) {
    int position = bytes.position();
    for (long piece = address; piece != NONE; piece = storageArea.readLong(piece)) {
      pages.write(piece + BYTES_OFFSET, bytes.slice(position, length(piece)));
      position += length(piece);
    }
  }

  byte[] read(long address) {
    int total = 0;
    for (long piece = address; piece != NONE; piece = storageArea.readLong(piece)) {
      total += length(piece);
    }
    ByteBuffer copy = ByteBuffer.allocate(total);
    for (long piece = address; copy.hasRemaining(); piece = storageArea.readLong(piece)) {
      for (ByteBuffer part : storageArea.readBuffers(piece + BYTES_OFFSET, length(piece))) {
        copy.put(part);
      }
    }
    return copy.array();
  }

  void erase(long address) {
    long piece = address;
    while (piece != NONE) {
      long next = storageArea.readLong(piece);
      storageArea.free(piece);
      piece = next;
    }
  }

  private int length(long piece) {
    return storageArea.readInt(piece + LENGTH_OFFSET);
  }

  private static final class Names implements Portability<Name> {
    @Override
    public ByteBuffer encode(Name name) {
      return ByteBuffer.allocate(Long.BYTES + Integer.BYTES)
          .putLong(name.version())
          .putInt(name.index())
          .flip();
    }

    @Override
    public Name decode(ByteBuffer bytes) {
      return new Name(bytes.getLong(), bytes.getInt());
    }

    @Override
    public boolean equals(Object name, ByteBuffer bytes) {
      return decode(bytes).equals(name);
    }
  }

  private static final class Addresses implements Portability<Long> {
    @Override
    public ByteBuffer encode(Long address) {
      return ByteBuffer.allocate(Long.BYTES).putLong(0, address);
    }

    @Override
    public Long decode(ByteBuffer bytes) {
      return bytes.getLong();
    }

    @Override
    public boolean equals(Object address, ByteBuffer bytes) {
      return decode(bytes).equals(address);
    }
  }
}
