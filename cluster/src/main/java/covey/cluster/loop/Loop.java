package covey.cluster.loop;

import covey.cache.message.Cancellable;
import java.time.Duration;
import java.util.concurrent.Executor;

/** Runs a node's tasks one at a time, in order, and tells the time. No task may block. */
public interface Loop extends Executor {
  /** From any thread. A task never starts inside another. */
  @Override
  void execute(Runnable task);

  /** Runs a task later. Once cancelled on the loop, it does not run. */
  Cancellable schedule(Duration delay, Runnable task);

  /** A monotonic clock that started near zero. */
  long nanos();

  /** The time of day, in seconds since 1970. */
  long epochSeconds();
}
