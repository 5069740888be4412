package covey.cache.store;

import covey.cache.ByteSize;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.ehcache.shadow.org.terracotta.offheapstore.ReadWriteLockedOffHeapHashMap;
import org.ehcache.shadow.org.terracotta.offheapstore.buffersource.OffHeapBufferSource;
import org.ehcache.shadow.org.terracotta.offheapstore.exceptions.OversizeMappingException;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.UnlimitedPageSource;
import org.jspecify.annotations.Nullable;

/**
 * Blocks in Ehcache's off-heap store, which takes memory as it fills and never evicts.
 *
 * <p>This uses the map and the allocator beneath Ehcache's {@code Cache}. A {@code Cache} zeroes
 * all its memory at the start, copies each value twice in each direction, and evicts when one of
 * its segments is full or fragmented.
 *
 * <p>The allocator is one, so that any hole can take any block, and is locked only to find or free
 * room. Bytes are copied under one of many locks, chosen by the block's name.
 *
 * <p>The memory is direct, so {@code -XX:MaxDirectMemorySize} must leave room for it.
 */
public final class EhcacheBlockStore implements BlockStore {
  /** What a block costs beyond its bytes: its name, its slot in the table, allocator headers. */
  public static final int OVERHEAD = 192;

  private static final long MIN_SLACK_BYTES = 1 << 20;
  private static final long MAX_SLACK_BYTES = 32 << 20;

  private static final int STRIPES = 64;

  private final List<ReadWriteLock> stripes =
      Stream.<ReadWriteLock>generate(ReentrantReadWriteLock::new).limit(STRIPES).toList();
  private final OffHeapPages pages;
  private final OffHeapChains chains;
  private final ReadWriteLockedOffHeapHashMap<OffHeapChains.Name, Long> addresses;
  private final RecentCopies recent = new RecentCopies();
  private boolean closed;

  /** A store for blocks whose lengths, each with {@link #OVERHEAD}, sum to the budget at most. */
  public EhcacheBlockStore(ByteSize budget) {
    long slack = Math.min(MAX_SLACK_BYTES, MIN_SLACK_BYTES + budget.bytes() / 64);
    long slackWhenFragmented = MIN_SLACK_BYTES + budget.bytes() / 10;
    pages = new OffHeapPages(budget.bytes() + slack, budget.bytes() + slackWhenFragmented);
    chains = new OffHeapChains(pages);
    addresses =
        new ReadWriteLockedOffHeapHashMap<>(
            new UnlimitedPageSource(new OffHeapBufferSource()), chains);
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
      Long address = closed ? null : addresses.get(name);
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
        addresses.destroy();
        pages.clear();
      }
    } finally {
      stripes.forEach(stripe -> stripe.writeLock().unlock());
    }
  }

  private ReadWriteLock stripe(OffHeapChains.Name name) {
    return stripes.get(Math.floorMod(name.hashCode(), STRIPES));
  }

  /** Gives a name new room, and returns its address, or {@link OffHeapChains#NONE}. */
  private synchronized long replace(OffHeapChains.Name name, int size) {
    erase(name);
    long address = chains.allocate(size);
    return address != OffHeapChains.NONE && enter(name, address) ? address : OffHeapChains.NONE;
  }

  /**
   * The map's {@code fill} would not throw, but it doubles the table at any long run of collisions.
   * A removal then halves it again, and each table left behind waits for a full collection.
   */
  private boolean enter(OffHeapChains.Name name, long address) {
    try {
      addresses.put(name, address);
      return true;
    } catch (OversizeMappingException e) {
      chains.erase(address);
      return false;
    }
  }

  private synchronized void erase(OffHeapChains.Name name) {
    Long address = addresses.remove(name);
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
    return addresses.getAllocatedMemory() - chains.getAllocatedMemory();
  }
}
