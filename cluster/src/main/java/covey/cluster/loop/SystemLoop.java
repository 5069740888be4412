package covey.cluster.loop;

import covey.cache.Daemons;
import covey.cache.message.Cancellable;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A loop on real time that mostly has no thread of its own. Whoever submits a task to the idle loop
 * runs it, and those that arrive meanwhile, so a miss pays for no hand-over between threads. Nobody
 * waits for the loop: if it is busy, the submitter leaves its task and goes on.
 */
public final class SystemLoop implements Loop, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SystemLoop.class);

  /** A borrowed thread has other work, and passes the rest on after this many tasks. */
  private static final int TASKS_PER_TURN = 256;

  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger pending = new AtomicInteger();
  private final ScheduledThreadPoolExecutor timer;
  private final long origin = System.nanoTime();

  public SystemLoop(String name) {
    timer = new ScheduledThreadPoolExecutor(1, Daemons.named(name));
    timer.setRemoveOnCancelPolicy(true);
    timer.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    if (pending.getAndIncrement() == 0) {
      drain();
    }
  }

  @Override
  public Cancellable schedule(Duration delay, Runnable task) {
    AtomicBoolean due = new AtomicBoolean(true);
    Runnable unlessCancelled =
        () -> {
          if (due.get()) {
            task.run();
          }
        };
    try {
      Future<?> future =
          timer.schedule(() -> execute(unlessCancelled), delay.toNanos(), TimeUnit.NANOSECONDS);
      return () -> {
        due.set(false);
        future.cancel(false);
      };
    } catch (RejectedExecutionException closed) {
      return Cancellable.NOTHING;
    }
  }

  @Override
  public long nanos() {
    return System.nanoTime() - origin;
  }

  @Override
  public long epochSeconds() {
    return System.currentTimeMillis() / 1000;
  }

  /** Stops the timers. Tasks that are submitted still run. */
  @Override
  public void close() {
    timer.shutdown();
  }

  private void drain() {
    int done = 0;
    do {
      if (++done > TASKS_PER_TURN && passOn()) {
        return;
      }
      try {
        tasks.remove().run();
      } catch (RuntimeException | Error e) {
        // Whatever one task does, the loop must go on, or every later request would hang.
        LOG.error("A task failed", e);
      }
    } while (pending.decrementAndGet() > 0);
  }

  private boolean passOn() {
    try {
      timer.execute(this::drain);
      return true;
    } catch (RejectedExecutionException closed) {
      return false;
    }
  }
}
