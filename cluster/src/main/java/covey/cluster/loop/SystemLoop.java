package covey.cluster.loop;

import covey.cache.Daemons;
import covey.cache.message.Cancellable;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A loop on real time that mostly has no thread of its own. Whoever submits a task to the idle loop
 * runs it, and those that arrive meanwhile, so a miss pays for no hand-over between threads. That
 * thread then gives the loop up, and does the work that the tasks deferred. Nobody waits long for
 * the loop: if it stays busy, the submitter leaves its task and goes on.
 */
public final class SystemLoop implements Loop, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SystemLoop.class);

  /** A borrowed thread has other work, and passes the rest on after this many tasks. */
  private static final int TASKS_PER_TURN = 64;

  private static final long IDLE = Long.MAX_VALUE;
  private static final int DEFERRED_PER_TURN = 1024;
  private static final int MOST_WAITING_TASKS = 20_000;

  /** A few microseconds, so that a caller mostly runs its own task and writes its own socket. */
  private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 300 : 0;

  /** The work that one thread has yet to do outside the loop. */
  private static final class Deferred {
    final Queue<Runnable> work = new ArrayDeque<>();
    boolean running;
  }

  private final ThreadLocal<Deferred> deferred = ThreadLocal.withInitial(Deferred::new);
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger waiting = new AtomicInteger();
  private final AtomicReference<@Nullable Thread> owner = new AtomicReference<>();
  private final ScheduledThreadPoolExecutor timer;
  private final Executor spare;
  private final long startNanos = System.nanoTime();
  private final LongAdder busyNanos = new LongAdder();
  private volatile long turnBegan = IDLE;
  private volatile long timerLag;

  /** Where the thread that has the loop keeps what it defers. */
  private Queue<Runnable> ownersWork = new ArrayDeque<>();

  public SystemLoop(String name) {
    timer = new ScheduledThreadPoolExecutor(1, Daemons.named(name));
    // Its queue has at most an entry for each client and fetch.
    spare = Daemons.pool(name + "-spare", Runtime.getRuntime().availableProcessors());
    timer.setRemoveOnCancelPolicy(true);
    timer.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public void execute(Runnable task) {
    if (isCurrent()) {
      enqueue(task);
      return;
    }
    if (acquire()) {
      takeTurn(TASKS_PER_TURN - runTasks(task, TASKS_PER_TURN));
    } else {
      enqueue(task);
      takeTurn(TASKS_PER_TURN);
    }
  }

  @Override
  public void defer(Runnable work) {
    if (isCurrent()) {
      ownersWork.add(work);
    } else {
      work.run();
    }
  }

  @Override
  public void offload(Runnable work) {
    spare.execute(() -> runLogged(work));
  }

  @Override
  public Cancellable schedule(Duration delay, Runnable task) {
    Timeout timeout = new Timeout(nanos() + delay.toNanos(), task);
    defer(timeout::arm);
    return timeout;
  }

  @Override
  public boolean isCurrent() {
    return Thread.currentThread().equals(owner.get());
  }

  @Override
  public boolean isOverloaded() {
    return waiting.get() >= MOST_WAITING_TASKS;
  }

  @Override
  public LoopLoad load() {
    long turn = nanos() - turnBegan;
    return new LoopLoad(
        Duration.ofNanos(busyNanos.sum()), Duration.ofNanos(Math.max(timerLag, turn)));
  }

  @Override
  public long nanos() {
    return System.nanoTime() - startNanos;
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

  /** Whatever one task or call does, the next must run, or every later request would hang. */
  static void runLogged(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      LOG.error("A task failed", e);
    }
  }

  private void enqueue(Runnable task) {
    waiting.incrementAndGet();
    tasks.add(task);
  }

  /** Takes the loop, unless it stays busy or tasks are waiting, which must run first. */
  private boolean acquire() {
    for (int spins = SPINS; spins >= 0; spins--) {
      if (owner.get() == null
          && waiting.get() == 0
          && owner.compareAndSet(null, Thread.currentThread())) {
        return true;
      }
      Thread.onSpinWait();
    }
    return false;
  }

  /** Looks again after giving the loop up, since a task may have been left just before. */
  private void takeTurn(int most) {
    int left = most;
    while (left > 0 && !tasks.isEmpty() && owner.compareAndSet(null, Thread.currentThread())) {
      left -= runTasks(dequeue(), left);
    }
    if (left == 0 && !tasks.isEmpty()) {
      offload(() -> takeTurn(TASKS_PER_TURN));
    }
    runDeferred();
  }

  private int runTasks(@Nullable Runnable first, int most) {
    long began = nanos();
    turnBegan = began;
    ownersWork = deferred.get().work;
    int done = 0;
    for (Runnable task = first; task != null; task = ++done < most ? dequeue() : null) {
      runLogged(task);
    }
    busyNanos.add(nanos() - began);
    turnBegan = IDLE;
    owner.set(null);
    return done;
  }

  private @Nullable Runnable dequeue() {
    Runnable task = tasks.poll();
    if (task != null) {
      waiting.decrementAndGet();
    }
    return task;
  }

  /** Work may submit tasks, which defer more. The outermost call does it all, so none nests. */
  private void runDeferred() {
    Deferred mine = deferred.get();
    if (mine.running) {
      return;
    }
    mine.running = true;
    for (int done = 0; !mine.work.isEmpty(); done++) {
      Runnable next = mine.work.remove();
      if (done < DEFERRED_PER_TURN) {
        runLogged(next);
      } else {
        offload(next);
      }
    }
    mine.running = false;
  }

  /** The timers' queue has a lock and wakes a thread, so it is changed outside the loop. */
  private final class Timeout implements Cancellable {
    private final long dueAt;
    private final Runnable task;
    private volatile boolean cancelled;
    private volatile @Nullable Future<?> armed;

    Timeout(long dueAt, Runnable task) {
      this.dueAt = dueAt;
      this.task = task;
    }

    void arm() {
      try {
        armed = timer.schedule(() -> execute(this::fire), dueAt - nanos(), TimeUnit.NANOSECONDS);
      } catch (RejectedExecutionException closed) {
        return;
      }
      if (cancelled) {
        disarm();
      }
    }

    @Override
    public void cancel() {
      cancelled = true;
      defer(this::disarm);
    }

    private void disarm() {
      Future<?> future = armed;
      if (future != null) {
        future.cancel(false);
      }
    }

    private void fire() {
      if (!cancelled) {
        timerLag = nanos() - dueAt;
        task.run();
      }
    }
  }
}
