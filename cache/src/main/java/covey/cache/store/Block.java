package covey.cache.store;

import covey.cache.replace.EvictionCandidate;
import covey.cache.replace.Role;
import org.jspecify.annotations.Nullable;

/** The index's record of one stored block. */
final class Block implements EvictionCandidate {
  private static final int SPARE = Integer.MIN_VALUE;

  final Entry entry;
  final int index;

  /** The bytes, while the block is in the hot tier and so not in the block store. */
  volatile ZeroCopyBuffers.@Nullable Pin hot;

  /** Its place in the {@link EvictionQueue}. */
  int slot = -1;

  /** One field, since a byte more would round each block up by eight. */
  private int sizeAndSpare;

  Block(Entry entry, int index, int size) {
    this.entry = entry;
    this.index = index;
    this.sizeAndSpare = size;
  }

  boolean isSpare() {
    return (sizeAndSpare & SPARE) != 0;
  }

  void spare(boolean spare) {
    sizeAndSpare = size() | (spare ? SPARE : 0);
  }

  @Override
  public long digest() {
    return entry.digest;
  }

  @Override
  public long objectSize() {
    return Math.max(entry.length, Blocks.startOf(index) + size()) + Entry.LEAST_SIZE;
  }

  @Override
  public int size() {
    return sizeAndSpare & ~SPARE;
  }

  @Override
  public Role role() {
    if (isSpare()) {
      return Role.SPARE;
    }
    return entry.spared ? Role.MASTER : Role.SOLE;
  }

  @Override
  public long lastUsedAt() {
    return entry.lastUsedAt;
  }
}
