package covey.cluster.peer;

import covey.cache.message.Cancellable;
import covey.cluster.loop.Loop;
import java.time.Duration;

/**
 * Times queries out, but tells a silent member from a busy group.
 *
 * <p>When a burst starves the nodes of CPU, answers are late rather than missing. Timing out then
 * would send every node to the origin at the worst moment. So while there is fresh evidence of such
 * slowness, a late timer here or a slow answer from anybody, the timeout is granted again. A burst
 * starts without warning, so the first silence after a calm also gets a short grace. Once one has
 * run out, a member that is dead or frozen costs no more than the timeout.
 */
final class AdaptiveTimeout {
  private static final long EVIDENCE_LASTS_NANOS = Duration.ofMillis(500).toNanos();
  private static final long LONGEST_WAIT_NANOS = Duration.ofSeconds(1).toNanos();

  private static final long GRACE_NANOS = Duration.ofMillis(200).toNanos();
  private static final long CALM_NANOS = Duration.ofSeconds(10).toNanos();

  private final Loop loop;
  private final Duration timeout;
  private long slowUntil;
  private long calmFrom;

  AdaptiveTimeout(Loop loop, Duration timeout) {
    this.loop = loop;
    this.timeout = timeout;
  }

  /** Notes that something which should have happened at that time has happened only now. */
  void observe(long expectedAt) {
    if (loop.nanos() - expectedAt > timeout.toNanos() / 4) {
      slowUntil = loop.nanos() + EVIDENCE_LASTS_NANOS;
    }
  }

  Cancellable start(Runnable onTimeout) {
    Wait wait = new Wait(onTimeout);
    wait.arm();
    return wait;
  }

  private final class Wait implements Cancellable {
    private final long startedAt = loop.nanos();
    private final Runnable onTimeout;
    private Cancellable timer = Cancellable.NOTHING;

    Wait(Runnable onTimeout) {
      this.onTimeout = onTimeout;
    }

    void arm() {
      long dueAt = loop.nanos() + timeout.toNanos();
      timer = loop.schedule(timeout, () -> expire(dueAt));
    }

    private void expire(long dueAt) {
      observe(dueAt);
      long now = loop.nanos();
      long waited = now - startedAt;
      if ((now < slowUntil && waited < LONGEST_WAIT_NANOS)
          || (now >= calmFrom && waited < GRACE_NANOS)) {
        arm();
      } else {
        calmFrom = now + CALM_NANOS;
        onTimeout.run();
      }
    }

    @Override
    public void cancel() {
      timer.cancel();
    }
  }
}
