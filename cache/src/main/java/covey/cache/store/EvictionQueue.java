package covey.cache.store;

import covey.cache.replace.Policy;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Blocks by value, least first: a binary heap that knows each block's place.
 *
 * <p>A hit does not touch the heap. It only raises a block's true value above its recorded rank, so
 * the block at the top is the least valuable once its own rank is up to date.
 */
final class EvictionQueue {
  private final Policy policy;
  private final List<Block> heap = new ArrayList<>();

  private int reviewed;

  EvictionQueue(Policy policy) {
    this.policy = policy;
  }

  void add(Block block) {
    block.slot = heap.size();
    heap.add(block);
    update(block);
  }

  void remove(Block block) {
    if (block.slot < 0) {
      return;
    }
    Block last = heap.remove(heap.size() - 1);
    if (last != block) {
      last.slot = block.slot;
      settle(last);
    }
    block.slot = -1;
  }

  void update(Block block) {
    if (block.slot >= 0) {
      block.rank = policy.value(block);
      settle(block);
    }
  }

  /**
   * Ranks a few blocks afresh, at most so many, and others next time, since their values may have
   * fallen.
   */
  void review(int count) {
    for (int left = Math.min(count, heap.size() / 25 + Math.min(1, heap.size()));
        left > 0;
        left--) {
      reviewed = (reviewed + 1) % heap.size();
      update(heap.get(reviewed));
    }
  }

  @Nullable Block least() {
    // Hits go on meanwhile, so the search must not wait for the top to stand still.
    for (int tries = heap.size(); tries > 0; tries--) {
      Block top = heap.get(0);
      update(top);
      if (top.slot == 0) {
        break;
      }
    }
    return heap.isEmpty() ? null : heap.get(0);
  }

  private void settle(Block block) {
    int at = block.slot;
    while (at > 0 && isBelow(block, heap.get((at - 1) / 2))) {
      at = move((at - 1) / 2, at);
    }
    while (2 * at + 1 < heap.size()) {
      int child = 2 * at + 1;
      if (child + 1 < heap.size() && isBelow(heap.get(child + 1), heap.get(child))) {
        child++;
      }
      if (!isBelow(heap.get(child), block)) {
        break;
      }
      at = move(child, at);
    }
    heap.set(at, block);
    block.slot = at;
  }

  private int move(int from, int to) {
    Block moved = heap.get(from);
    heap.set(to, moved);
    moved.slot = to;
    return from;
  }

  /** Among equals the later blocks of a body go first, since more clients read its start. */
  private static boolean isBelow(Block one, Block other) {
    return one.rank != other.rank ? one.rank < other.rank : one.index > other.index;
  }
}
