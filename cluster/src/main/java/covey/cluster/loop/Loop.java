package covey.cluster.loop;

import covey.cache.message.Cancellable;
import java.time.Duration;
import java.util.concurrent.Executor;

/**
 * Runs a node's tasks one at a time, in order, and tells the time. A task only decides: it leaves
 * socket calls, large copies and calls into other people's code to {@link #defer}.
 */
public interface Loop extends Executor {
  /** From any thread. A task never starts inside another, and none may block. */
  @Override
  void execute(Runnable task);

  /**
   * Runs work outside the loop: after the present task or, if there is none, at once. Work from
   * different tasks may run in parallel; a {@link SerialExecutor} keeps an order. None may block.
   */
  void defer(Runnable work);

  /** Runs work outside the loop on a spare thread, for a caller that has done its share. */
  default void offload(Runnable work) {
    execute(() -> defer(work));
  }

  /** Runs a task later. Once cancelled on the loop, it does not run. */
  Cancellable schedule(Duration delay, Runnable task);

  /** Whether the caller is one of the loop's tasks. */
  boolean isCurrent();

  /** Whether so many tasks wait that new requests and queries must be turned away. */
  default boolean isOverloaded() {
    return false;
  }

  /** Nothing, for a loop whose tasks take no time on its clock. */
  default LoopLoad load() {
    return new LoopLoad(Duration.ZERO, Duration.ZERO);
  }

  /** A monotonic clock that started near zero. */
  long nanos();

  /** The time of day, in seconds since 1970. */
  long epochSeconds();
}
