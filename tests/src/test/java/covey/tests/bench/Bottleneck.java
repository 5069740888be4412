package covey.tests.bench;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;

/** An origin's labour: a few requests at a time, each for a fixed time, while it is turned on. */
final class Bottleneck implements Runnable {
  private final int concurrency;
  private final long serviceNanos;
  private final Semaphore workers;
  private final LongAdder busyNanos = new LongAdder();
  private final LongAdder requests = new LongAdder();
  private volatile boolean isOn;

  Bottleneck(int concurrency, Duration service) {
    this.concurrency = concurrency;
    this.serviceNanos = service.toNanos();
    this.workers = new Semaphore(concurrency, true);
  }

  void turn(boolean on) {
    isOn = on;
  }

  /** All so far, slow or not. */
  long requests() {
    return requests.sum();
  }

  /** The share of its capacity that was used, if it has been on for so long. */
  double utilisation(long nanos) {
    return busyNanos.doubleValue() / concurrency / nanos;
  }

  @Override
  public void run() {
    requests.increment();
    if (isOn) {
      workers.acquireUninterruptibly();
      long start = System.nanoTime();
      for (long left = serviceNanos; left > 0; left = start + serviceNanos - System.nanoTime()) {
        LockSupport.parkNanos(left);
      }
      busyNanos.add(System.nanoTime() - start);
      workers.release();
    }
  }
}
