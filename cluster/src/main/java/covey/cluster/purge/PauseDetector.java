package covey.cluster.purge;

import java.time.Duration;

/**
 * Notices that this process has stood still for so long that the group may have purged without it.
 * What it fetched until then is in doubt until a peer has caught it up, or none has for ten
 * seconds.
 */
public final class PauseDetector {
  /** Less than the group takes to drop a silent member. Until then a purge names it as missing. */
  private static final long LONGEST_PAUSE_NANOS = Duration.ofSeconds(4).toNanos();

  private static final long LONGEST_DOUBT_NANOS = Duration.ofSeconds(10).toNanos();
  private static final long NO_DOUBT = Long.MIN_VALUE;

  private volatile long tickDueBy = Long.MAX_VALUE;
  private volatile long doubtingSince = NO_DOUBT;

  /**
   * Whether what was asked of the origin at some time can have missed no purge through a pause. Any
   * thread may ask, and is right even before the loop has woken up.
   */
  public boolean trusts(long askedAt, long now) {
    return now <= tickDueBy && askedAt >= doubtingSince;
  }

  /** Dates the doubt at once after a pause, so that checks which start before a tick count. */
  public void notice(long now) {
    if (now > tickDueBy) {
      doubt(now);
    }
  }

  boolean isInDoubt() {
    return doubtingSince != NO_DOUBT;
  }

  void tick(long now, boolean hasPeers) {
    notice(now);
    if (isInDoubt() && now - doubtingSince > LONGEST_DOUBT_NANOS) {
      doubtingSince = NO_DOUBT;
    }
    tickDueBy = hasPeers || isInDoubt() ? now + LONGEST_PAUSE_NANOS : Long.MAX_VALUE;
  }

  void doubt(long now) {
    doubtingSince = now;
    tickDueBy = now + LONGEST_PAUSE_NANOS;
  }

  /** A peer has answered a question that was put at that time, and has nothing more to tell. */
  void caughtUp(long askedAt) {
    if (askedAt >= doubtingSince) {
      doubtingSince = NO_DOUBT;
    }
  }
}
