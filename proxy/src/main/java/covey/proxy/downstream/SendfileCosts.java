package covey.proxy.downstream;

import java.util.random.RandomGenerator;

/**
 * Learns whether a block reaches a socket more cheaply by {@code sendfile} or by a plain write.
 * That depends on the machine and the network: on loopback, either has been measured to win by a
 * fifth. Any thread may call it; a sample that is lost in a race does not matter.
 */
final class SendfileCosts {
  private static final int SENDS_PER_TRIAL = 32;
  private static final int LEAST_BYTES_TO_JUDGE = 64 * 1024;

  /** Running medians, in nanoseconds for each MiB. Zero makes a way be tried. */
  private volatile long bySendfile;

  private volatile long byWrite;

  /** Mostly the cheaper way, and now and then the other, in case that has changed. */
  boolean choosesSendfile(RandomGenerator random) {
    boolean isTrial = random.nextInt(SENDS_PER_TRIAL) == 0;
    return (bySendfile <= byWrite) != isTrial;
  }

  void record(boolean sendfile, long bytes, long nanos) {
    if (bytes < LEAST_BYTES_TO_JUDGE) {
      return;
    }
    long cost = (nanos << 20) / bytes;
    long median = sendfile ? bySendfile : byWrite;
    // A step is as small for a thread that was preempted as for any other.
    long next = median == 0 ? cost : median + Long.signum(cost - median) * (median / 64 + 1);
    if (sendfile) {
      bySendfile = next;
    } else {
      byWrite = next;
    }
  }
}
