package covey.cache.store;

import covey.cache.replace.Copy;
import covey.cache.replace.Role;
import org.jspecify.annotations.Nullable;

/** The index's record of one stored block. */
final class Block implements Copy {
  final Entry entry;
  final int index;
  final int size;

  /** The bytes, while the block is in the hot tier and so not in the block store. */
  volatile Pins.@Nullable Pin hot;

  /** Its value when last ranked, and its place in the {@link Ranking}. */
  double rank;

  int slot = -1;

  boolean spare;

  Block(Entry entry, int index, int size) {
    this.entry = entry;
    this.index = index;
    this.size = size;
  }

  @Override
  public long digest() {
    return entry.digest;
  }

  @Override
  public long objectSize() {
    return Math.max(entry.length, Blocks.startOf(index) + size) + Entry.LEAST_SIZE;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public Role role() {
    if (spare) {
      return Role.SPARE;
    }
    return entry.spared ? Role.MASTER : Role.SOLE;
  }

  @Override
  public long lastUsedAt() {
    return entry.lastUsedAt;
  }
}
