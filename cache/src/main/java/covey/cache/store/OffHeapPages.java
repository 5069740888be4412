package covey.cache.store;

import covey.cache.ByteSize;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.OffHeapStorageArea;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.Page;
import org.ehcache.shadow.org.terracotta.offheapstore.paging.PageSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Pages of one size, allocated when first needed and then reused. One thread at a time takes and
 * returns them.
 */
final class OffHeapPages implements PageSource {
  static final int PAGE_BYTES = 1 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(OffHeapPages.class);

  private final Deque<Page> spare = new ArrayDeque<>();

  /** By their place in the storage area, which grows and shrinks at its end. */
  private final Map<Integer, ByteBuffer> inUse = new ConcurrentHashMap<>();

  private long limitBytes;
  private long ceilingBytes;
  private long reservedBytes;

  OffHeapPages(long limitBytes, long ceilingBytes) {
    this.limitBytes = limitBytes;
    this.ceilingBytes = ceilingBytes;
  }

  /** Allows one more page, unless the limit has reached its ceiling. */
  boolean raiseLimit() {
    if (limitBytes >= ceilingBytes) {
      return false;
    }
    limitBytes += PAGE_BYTES;
    return true;
  }

  @Override
  public @Nullable Page allocate(
      int size, boolean thief, boolean victim, OffHeapStorageArea owner) {
    Page page = spare.isEmpty() ? reserve(size, owner) : spare.pop();
    if (page != null) {
      inUse.put(inUse.size(), page.asByteBuffer());
    }
    return page;
  }

  /**
   * Copies bytes to an address of the storage area, from any thread. The area's own way moves the
   * position of a page, so that two threads would write to each other's addresses.
   */
  void write(long address, ByteBuffer bytes) {
    for (int done = 0; done < bytes.remaining(); ) {
      ByteBuffer page = Objects.requireNonNull(inUse.get((int) ((address + done) / PAGE_BYTES)));
      int offset = (int) ((address + done) % PAGE_BYTES);
      int count = Math.min(bytes.remaining() - done, PAGE_BYTES - offset);
      page.put(offset, bytes, bytes.position() + done, count);
      done += count;
    }
  }

  private @Nullable Page reserve(int size, OffHeapStorageArea owner) {
    if (reservedBytes >= limitBytes) {
      return null;
    }
    try {
      Page page = new Page(ByteBuffer.allocateDirect(size), owner);
      reservedBytes += size;
      return page;
    } catch (OutOfMemoryError e) {
      // Each refusal takes a full collection and half a second, so ask no more.
      limitBytes = reservedBytes;
      ceilingBytes = reservedBytes;
      LOG.warn(
          "The cache stops growing at {}: raise -XX:MaxDirectMemorySize",
          new ByteSize(reservedBytes));
      return null;
    }
  }

  @Override
  public void free(Page page) {
    inUse.remove(inUse.size() - 1);
    spare.push(page);
  }

  long reservedBytes() {
    return reservedBytes;
  }

  /** Leaves the unused pages to the garbage collector. */
  void clear() {
    reservedBytes -= (long) spare.size() * PAGE_BYTES;
    spare.clear();
  }
}
