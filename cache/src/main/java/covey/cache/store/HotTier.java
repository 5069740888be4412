package covey.cache.store;

import covey.cache.http.StoredResponse;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Holds the most used objects by reference, so that a hit copies and decodes nothing. Their blocks
 * move here from the block store and back, and so count once against the memory budget.
 */
final class HotTier {
  private static final long LARGEST_OBJECT = 4L << 20;

  /** About what a decoded head takes on the heap, with room for the collector. */
  private static final int HEAD_COST = 2560;

  /**
   * How long an object must have gone unused to give way. Among many objects some are always used
   * twice in a row by chance, and each that moved in and out would leave garbage in the old heap.
   * So a newcomer with few uses needs the longer time, and one with many the shorter.
   */
  private static final long LEAST_IDLE_NANOS = Duration.ofSeconds(2).toNanos();

  private static final long MOST_IDLE_NANOS = Duration.ofMinutes(2).toNanos();

  /** Taking an object in copies it on the writer's thread, so only so much comes at one moment. */
  private static final long MOST_AT_ONCE = 2 * LARGEST_OBJECT;

  private final BlockStore cold;
  private final long capacity;
  private final ZeroCopyBuffers zeroCopy;
  private final Map<Entry, Long> costs = new LinkedHashMap<>();
  private long used;
  private long takenAt;
  private long taken;

  HotTier(BlockStore cold, long capacity) {
    this.cold = cold;
    this.capacity = capacity;
    this.zeroCopy = new ZeroCopyBuffers(Path.of("/dev/shm"), capacity + capacity / 2);
  }

  /** Takes a complete object in, if there is room or idle objects can make some. */
  void offer(Entry entry, int uses, Function<Entry, @Nullable StoredResponse> head, long now) {
    long cost = entry.length + HEAD_COST + 2L * entry.headSize;
    boolean fits = entry.length <= LARGEST_OBJECT && cost <= capacity;
    long idleSince = now - Math.max(LEAST_IDLE_NANOS, MOST_IDLE_NANOS / uses);
    taken = now == takenAt ? taken : 0;
    takenAt = now;
    if (!fits || entry.isHot || taken + entry.length > MOST_AT_ONCE || !makeRoom(cost, idleSince)) {
      return;
    }
    taken += entry.length;
    for (Block block : entry.blocks()) {
      ByteBuffer bytes = cold.get(entry.id, block.index);
      if (bytes != null) {
        block.hot = zeroCopy.pin(bytes);
        cold.remove(entry.id, block.index);
      }
    }
    entry.hotHead = head.apply(entry);
    entry.isHot = true;
    costs.put(entry, cost);
    used += cost;
  }

  /** Forgets an entry whose blocks have all gone. */
  void forget(Entry entry) {
    Long cost = entry.isHot ? costs.remove(entry) : null;
    entry.isHot = false;
    used -= cost == null ? 0 : cost;
    entry.hotHead = null;
  }

  /** Gives each object a second chance, and looks at only a few. */
  private boolean makeRoom(long cost, long idleSince) {
    for (int looked = 0; used + cost > capacity && looked < 8 && !costs.isEmpty(); looked++) {
      Entry oldest = costs.keySet().iterator().next();
      if (oldest.lastUsedAt > idleSince) {
        costs.put(oldest, costs.remove(oldest));
      } else {
        cool(oldest);
      }
    }
    return used + cost <= capacity;
  }

  /** Moves an entry's blocks back to the block store, if they are here. */
  void cool(Entry entry) {
    if (!entry.isHot) {
      return;
    }
    for (Block block : entry.blocks()) {
      ZeroCopyBuffers.Pin pin = block.hot;
      if (pin != null) {
        cold.put(entry.id, block.index, pin.bytes());
        block.hot = null;
      }
    }
    forget(entry);
  }
}
