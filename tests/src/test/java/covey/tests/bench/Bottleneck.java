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
  private long onSince;
  private long onNanos;

  Bottleneck(int concurrency, Duration service) {
    this.concurrency = concurrency;
    this.serviceNanos = service.toNanos();
    this.workers = new Semaphore(concurrency, true);
  }

  /** Returns the time. */
  long turnOn() {
    isOn = true;
    onSince = System.nanoTime();
    return onSince;
  }

  /** Returns for how many nanoseconds it was on. */
  long turnOff() {
    isOn = false;
    long nanos = System.nanoTime() - onSince;
    onNanos += nanos;
    return nanos;
  }

  /** All so far, slow or not. */
  long requests() {
    return requests.sum();
  }

  /** The share of its capacity that was used while it was on. */
  double utilisation() {
    return busyNanos.doubleValue() / concurrency / onNanos;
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
