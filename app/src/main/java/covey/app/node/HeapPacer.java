package covey.app.node;

import covey.cache.Daemons;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Starts G1's concurrent cycle when the old generation has grown by a quarter. G1 would wait until
 * the heap is nearly full and then enlarge it, garbage and all, so that a stream of large misses
 * took it to its limit. With a fixed threshold it would instead mark a large index without end.
 */
final class HeapPacer {
  private static final long LEAST_GROWTH = 48 << 20;
  private static final long BETWEEN_LOOKS_MILLIS = 100;
  private static final AtomicBoolean STARTED = new AtomicBoolean();

  /** The least that the old generation has held since the last cycle: about what is alive. */
  private long least;

  /** Paces this process's heap, if the launcher has chosen G1 and made its requests concurrent. */
  static void startOnce() {
    if (Boolean.getBoolean("covey.paceHeap") && STARTED.compareAndSet(false, true)) {
      Daemons.named("covey-heap").newThread(HeapPacer::run).start();
    }
  }

  /** Takes note of what the old generation holds, and tells whether a cycle is due. */
  boolean isDue(long used) {
    boolean due = used > least + LEAST_GROWTH + least / 4;
    least = due ? Long.MAX_VALUE / 2 : Math.min(least, used);
    return due;
  }

  private static void run() {
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      if (pool.getName().equals("G1 Old Gen")) {
        new HeapPacer().watch(pool);
      }
    }
  }

  private void watch(MemoryPoolMXBean old) {
    try {
      while (true) {
        if (isDue(old.getUsage().getUsed())) {
          System.gc();
        } else {
          TimeUnit.MILLISECONDS.sleep(BETWEEN_LOOKS_MILLIS);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
