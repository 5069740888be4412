package covey.cache.store;

import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Lets the one who decides what is stored leave the copying to others. A change shows at once, and
 * reaches the store beneath through an executor, on any thread and in any order.
 */
public final class WriteBehindBlockStore implements BlockStore {
  /** Without bytes, it is a removal. */
  private record Change(@Nullable ByteBuffer bytes) {}

  /** A copy locks its bin of the map, so few bins would have the writer wait for copies. */
  private static final int BINS = 1024;

  private final BlockStore store;
  private final Executor copiers;
  private final ConcurrentMap<OffHeapChains.Name, Change> pending =
      new ConcurrentHashMap<>(BINS / 2);
  private final Queue<OffHeapChains.Name> removals = new ConcurrentLinkedQueue<>();

  /** The store must take writes of different blocks from several threads at once. */
  public WriteBehindBlockStore(BlockStore store, Executor copiers) {
    this.store = store;
    this.copiers = copiers;
  }

  @Override
  public void put(long id, int index, ByteBuffer bytes) {
    OffHeapChains.Name name = new OffHeapChains.Name(id, index);
    pending.put(name, new Change(bytes.slice()));
    copiers.execute(
        () -> {
          applyRemovals(); // The block was admitted on the strength of their room.
          apply(name);
        });
  }

  @Override
  public @Nullable ByteBuffer get(long id, int index) {
    Change change = pending.get(new OffHeapChains.Name(id, index));
    if (change == null) {
      return store.get(id, index);
    }
    return change.bytes() == null ? null : change.bytes().duplicate();
  }

  @Override
  public void remove(long id, int index) {
    OffHeapChains.Name name = new OffHeapChains.Name(id, index);
    pending.put(name, new Change(null));
    removals.add(name);
    copiers.execute(this::applyRemovals);
  }

  @Override
  public void close() {
    store.close();
  }

  private void applyRemovals() {
    for (OffHeapChains.Name name = removals.poll(); name != null; name = removals.poll()) {
      apply(name);
    }
  }

  /**
   * The map lets one thread at a time do this for a name, and shows the change until it is done.
   */
  private void apply(OffHeapChains.Name name) {
    pending.computeIfPresent(
        name,
        (same, change) -> {
          if (change.bytes() == null) {
            store.remove(name.version(), name.index());
          } else {
            store.put(name.version(), name.index(), change.bytes());
          }
          return null;
        });
  }
}
