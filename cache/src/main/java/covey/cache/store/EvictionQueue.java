package covey.cache.store;

import covey.cache.replace.Policy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Blocks by value, least first: a heap that knows each block's place.
 *
 * <p>A hit does not touch the heap. It only raises a block's true value above its recorded rank, so
 * the block at the top is the least valuable once its own rank is up to date.
 */
final class EvictionQueue {
  /**
   * The ranks of so many share a line of the processor's cache, and a shallow heap moves few
   * blocks.
   */
  private static final int CHILDREN = 8;

  private final Policy policy;
  private final List<Block> heap = new ArrayList<>();

  /** The value of the block at each place when it was last ranked. Comparing touches no block. */
  private double[] ranks = new double[16];

  private int reviewed;

  EvictionQueue(Policy policy) {
    this.policy = policy;
  }

  void add(Block block) {
    block.slot = heap.size();
    heap.add(block);
    if (heap.size() > ranks.length) {
      ranks = Arrays.copyOf(ranks, ranks.length * 3 / 2);
    }
    update(block);
  }

  void remove(Block block) {
    if (block.slot < 0) {
      return;
    }
    Block last = heap.remove(heap.size() - 1);
    if (last != block) {
      last.slot = block.slot;
      settle(last, ranks[heap.size()]);
    }
    block.slot = -1;
  }

  void update(Block block) {
    if (block.slot >= 0) {
      settle(block, policy.value(block));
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

  /** The rank of the block that {@link #least} has just found. */
  double leastRank() {
    return ranks[0];
  }

  private void settle(Block block, double rank) {
    int at = block.slot;
    while (at > 0 && compare((at - 1) / CHILDREN, block, rank) > 0) {
      at = move((at - 1) / CHILDREN, at);
    }
    while (CHILDREN * (long) at + 1 < heap.size()) {
      int child = leastOf(CHILDREN * at + 1);
      if (compare(child, block, rank) >= 0) {
        break;
      }
      at = move(child, at);
    }
    heap.set(at, block);
    ranks[at] = rank;
    block.slot = at;
  }

  private int leastOf(int firstChild) {
    int least = firstChild;
    for (int at = firstChild + 1; at < Math.min(firstChild + CHILDREN, heap.size()); at++) {
      if (ranks[at] <= ranks[least] && compare(at, heap.get(least), ranks[least]) < 0) {
        least = at;
      }
    }
    return least;
  }

  private int move(int from, int to) {
    Block moved = heap.get(from);
    heap.set(to, moved);
    ranks[to] = ranks[from];
    moved.slot = to;
    return from;
  }

  /** Among equals the later blocks of a body go first, since more clients read its start. */
  private int compare(int slot, Block other, double rank) {
    if (ranks[slot] == rank) {
      return Integer.compare(other.index, heap.get(slot).index);
    }
    return ranks[slot] < rank ? -1 : 1;
  }
}
