package covey.replay.simulate;

import covey.replay.log.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleConsumer;
import java.util.function.Function;

/** Runs trials side by side, one to a processor. The same seed gives the same results. */
public final class Simulator {
  private static final Duration BETWEEN_REPORTS = Duration.ofMillis(250);

  /** About how many times longer a request takes in real nodes than in a model. */
  private static final int COVEY_EFFORT = 100;

  private Simulator() {}

  /** Returns the results in the trials' order, and tells {@code progress} the share done. */
  public static List<Result> run(
      Workload workload, List<Trial> trials, long seed, DoubleConsumer progress)
      throws InterruptedException {
    double total = (double) workload.requests() * trials.stream().mapToInt(Simulator::effort).sum();
    LongAdder done = new LongAdder();
    return sideBySide(
        trials,
        trial -> trial.run(workload, seed, () -> done.add(effort(trial))),
        () -> progress.accept(done.doubleValue() / total));
  }

  static <T, R> List<R> sideBySide(List<T> tasks, Function<T, R> work, Runnable meanwhile)
      throws InterruptedException {
    ExecutorService threads =
        Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
    try {
      List<Future<R>> running = new ArrayList<>();
      for (T task : tasks) {
        running.add(threads.submit(() -> work.apply(task)));
      }
      List<R> results = new ArrayList<>();
      for (Future<R> result : running) {
        results.add(await(result, meanwhile));
      }
      return results;
    } finally {
      threads.shutdownNow();
    }
  }

  private static int effort(Trial trial) {
    return trial.scheme() instanceof Scheme.Covey ? COVEY_EFFORT : 1;
  }

  private static <R> R await(Future<R> result, Runnable meanwhile) throws InterruptedException {
    while (true) {
      try {
        return result.get(BETWEEN_REPORTS.toMillis(), TimeUnit.MILLISECONDS);
      } catch (TimeoutException e) {
        meanwhile.run();
      } catch (ExecutionException e) {
        if (e.getCause() instanceof Error error) {
          throw error;
        }
        throw new IllegalStateException(e.getCause());
      }
    }
  }
}
