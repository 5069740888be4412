package covey.cache.store;

import covey.cache.http.Head;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds the most used objects by reference, so that a hit copies and decodes nothing. Their blocks
 * move here from the block store and back, and so count once against the memory budget.
 */
final class HotTier {
  private static final long LARGEST_OBJECT = 4L << 20;

  /** About what a decoded head and a server's encoded form of it take on the heap. */
  private static final int HEAD_COST = 2560;

  /** An object gives up its place only after this long without a use. */
  private static final long IDLE_NANOS = Duration.ofSeconds(2).toNanos();

  private final BlockStore cold;
  private final long capacity;
  private final Map<Entry, Long> costs = new LinkedHashMap<>();
  private final Map<Reference<?>, Integer> directSizes = new HashMap<>();
  private final ReferenceQueue<ByteBuffer> collected = new ReferenceQueue<>();
  private long used;
  private long directBytes;

  HotTier(BlockStore cold, long capacity) {
    this.cold = cold;
    this.capacity = capacity;
  }

  /** Takes a complete object in, if there is room or idle objects can make some. */
  void offer(Entry entry, Supplier<@Nullable Head> head, long now) {
    long cost = entry.length + HEAD_COST + 2L * entry.headSize;
    boolean fits = entry.length <= LARGEST_OBJECT && cost <= capacity;
    if (!fits || costs.containsKey(entry) || !makeRoom(cost, now)) {
      return;
    }
    for (Block block : entry.blocks()) {
      ByteBuffer bytes = cold.get(entry.id, block.index);
      if (bytes != null) {
        block.hot = pinned(bytes);
        cold.remove(entry.id, block.index);
      }
    }
    entry.hotHead = head.get();
    costs.put(entry, cost);
    used += cost;
  }

  /** Forgets an entry whose blocks have all gone. */
  void forget(Entry entry) {
    Long cost = costs.remove(entry);
    used -= cost == null ? 0 : cost;
    entry.hotHead = null;
  }

  /** Gives each object a second chance, and looks at only a few. */
  private boolean makeRoom(long cost, long now) {
    for (int looked = 0; used + cost > capacity && looked < 8 && !costs.isEmpty(); looked++) {
      Entry oldest = costs.keySet().iterator().next();
      if (now - oldest.lastUsedAt < IDLE_NANOS) {
        costs.put(oldest, costs.remove(oldest));
      } else {
        cool(oldest);
      }
    }
    return used + cost <= capacity;
  }

  /** Moves an entry's blocks back to the block store, if they are here. */
  void cool(Entry entry) {
    if (!costs.containsKey(entry)) {
      return;
    }
    for (Block block : entry.blocks()) {
      ByteBuffer bytes = block.hot;
      if (bytes != null) {
        cold.put(entry.id, block.index, bytes);
        block.hot = null;
      }
    }
    forget(entry);
  }

  /**
   * A socket writes a direct buffer without copying it. But only the collector frees one, and it
   * may be long in coming, so while too many are uncollected the bytes stay on the heap.
   */
  private ByteBuffer pinned(ByteBuffer bytes) {
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      directBytes -= Objects.requireNonNull(directSizes.remove(gone));
    }
    if (directBytes + bytes.remaining() > capacity + capacity / 2) {
      return bytes;
    }
    ByteBuffer direct = ByteBuffer.allocateDirect(bytes.remaining()).put(bytes).flip();
    directSizes.put(new WeakReference<>(direct, collected), direct.capacity());
    directBytes += direct.capacity();
    return direct;
  }
}
