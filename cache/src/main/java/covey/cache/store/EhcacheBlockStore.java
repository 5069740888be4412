package covey.cache.store;

import covey.cache.ByteSize;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.stream.Stream;
import org.ehcache.shadow.org.terracotta.offheapstore.ReadWriteLockedOffHeapHashMap;
import org.ehcache.shadow.org.terracotta.offheapstore.buffersource.OffHeapBufferSource;
import org.ehcache.shadow.org.terracotta.offheapstore.exceptions.OversizeMappingException;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.PageSource;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.UnlimitedPageSource;
import org.jspecify.annotations.Nullable;

/**
 * Blocks in Ehcache's off-heap store, which takes memory as it fills and never evicts.
 *
 * <p>This uses the map and the allocator beneath Ehcache's {@code Cache}. A {@code Cache} zeroes
 * all its memory at the start, copies each value twice in each direction, and evicts when one of
 * its segments is full or fragmented.
 *
 * <p>The map is striped by the blocks' names. Bytes are copied under their stripe's lock, and a
 * table that grows holds up one stripe for a moment. The allocator is one, so that any hole can
 * take any block, and is locked only to find or free room.
 *
 * <p>The memory is direct, so {@code -XX:MaxDirectMemorySize} must leave room for it.
 */
public final class EhcacheBlockStore implements BlockStore {
  /** What a block costs beyond its bytes: its name, its slot in the table, allocator headers. */
  public static final int OVERHEAD = 192;

  private static final long MIN_SLACK_BYTES = 1 << 20;
  private static final long MAX_SLACK_BYTES = 32 << 20;

  private static final int STRIPE_BITS = 6;

  private final OffHeapPages pages;
  private final OffHeapChains chains;
  private final List<ReadWriteLockedOffHeapHashMap<OffHeapChains.Name, Long>> stripes;
  private final RecentCopies recent = new RecentCopies();
  private boolean closed;

  /** A store for blocks whose lengths, each with {@link #OVERHEAD}, sum to the budget at most. */
  public EhcacheBlockStore(ByteSize budget) {
    long slack = Math.min(MAX_SLACK_BYTES, MIN_SLACK_BYTES + budget.bytes() / 64);
    long slackWhenFragmented = MIN_SLACK_BYTES + budget.bytes() / 10;
    pages = new OffHeapPages(budget.bytes() + slack, budget.bytes() + slackWhenFragmented);
    chains = new OffHeapChains(pages);
    AddressEngine addresses = new AddressEngine(chains);
    PageSource tables = new UnlimitedPageSource(new OffHeapBufferSource());
    stripes =
        Stream.generate(() -> new ReadWriteLockedOffHeapHashMap<>(tables, addresses))
            .limit(1 << STRIPE_BITS)
            .toList();
  }

  @Override
  public void put(long id, int index, ByteBuffer bytes) {
    OffHeapChains.Name name = new OffHeapChains.Name(id, index);
    Lock lock = stripe(name).writeLock();
    lock.lock();
    try {
      long address = closed ? OffHeapChains.NONE : replace(name, bytes.remaining());
      if (address != OffHeapChains.NONE) {
        chains.fill(address, bytes);
      }
    } finally {
      lock.unlock();
    }
  }

  @Override
  public @Nullable ByteBuffer get(long id, int index) {
    OffHeapChains.Name name = new OffHeapChains.Name(id, index);
    Lock lock = stripe(name).readLock();
    lock.lock();
    try {
      Long address = closed ? null : stripe(name).get(name);
      ByteBuffer shared = address == null ? null : recent.find(name);
      if (address == null || shared != null) {
        return shared;
      }
      byte[] copy = chains.read(address);
      recent.add(name, copy);
      return ByteBuffer.wrap(copy);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void remove(long id, int index) {
    OffHeapChains.Name name = new OffHeapChains.Name(id, index);
    Lock lock = stripe(name).writeLock();
    lock.lock();
    try {
      if (!closed) {
        erase(name);
      }
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void close() {
    stripes.forEach(stripe -> stripe.writeLock().lock());
    try {
      if (!closed) {
        closed = true;
        stripes.forEach(ReadWriteLockedOffHeapHashMap::destroy);
        chains.destroy();
      }
    } finally {
      stripes.forEach(stripe -> stripe.writeLock().unlock());
    }
  }

  /** By the high bits, since a table places by the low ones. */
  private ReadWriteLockedOffHeapHashMap<OffHeapChains.Name, Long> stripe(OffHeapChains.Name name) {
    return stripes.get(name.hashCode() >>> (Integer.SIZE - STRIPE_BITS));
  }

  /** Gives a name new room, and returns its address, or {@link OffHeapChains#NONE}. */
  private long replace(OffHeapChains.Name name, int size) {
    erase(name);
    long address = chains.allocate(name, size);
    return address != OffHeapChains.NONE && enter(name, address) ? address : OffHeapChains.NONE;
  }

  /**
   * The map's {@code fill} would not throw, but it doubles the table at any long run of collisions.
   * A removal then halves it again, and each table left behind waits for a full collection.
   */
  private boolean enter(OffHeapChains.Name name, long address) {
    try {
      stripe(name).put(name, address);
      return true;
    } catch (OversizeMappingException e) {
      chains.erase(address);
      return false;
    }
  }

  private void erase(OffHeapChains.Name name) {
    Long address = stripe(name).remove(name);
    if (address != null) {
      recent.forget(name);
      chains.erase(address);
    }
  }

  /** The off-heap memory that is held, used or not. */
  long reservedBytes() {
    return pages.reservedBytes() + tableBytes();
  }

  long tableBytes() {
    return stripes.stream().mapToLong(ReadWriteLockedOffHeapHashMap::getAllocatedMemory).sum();
  }
}
