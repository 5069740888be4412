package covey.cache.store;

import covey.cache.replace.Copy;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The index's record of one stored block. */
final class Block implements Copy {
  final Entry entry;
  final int index;
  final int size;

  /** The bytes, while the block is in the hot tier and so not in the block store. */
  volatile @Nullable ByteBuffer hot;

  /** Its value when last ranked, and its place in the {@link Ranking}. */
  double rank;

  int slot = -1;

  Block(Entry entry, int index, int size) {
    this.entry = entry;
    this.index = index;
    this.size = size;
  }

  @Override
  public long lastUsedAt() {
    return entry.lastUsedAt;
  }
}
