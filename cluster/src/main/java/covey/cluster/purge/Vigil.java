package covey.cluster.purge;

import java.time.Duration;

/**
 * Notices that this process has stood still for so long that the group may have purged without it.
 * Its copies are then in doubt until a peer has caught it up, or none has for ten seconds.
 */
public final class Vigil {
  /** Less than the group takes to drop a silent member. Until then a purge names it as missing. */
  private static final long LONGEST_PAUSE_NANOS = Duration.ofSeconds(4).toNanos();

  private static final long LONGEST_DOUBT_NANOS = Duration.ofSeconds(10).toNanos();

  private volatile long trustedUntil = Long.MAX_VALUE;
  private boolean doubting;
  private long doubtingSince;
  private long tickedAt;

  /** Any thread may ask, and is right even before the loop has woken up. */
  public boolean isInDoubt(long now) {
    return now > trustedUntil;
  }

  void tick(long now, boolean hasPeers) {
    boolean stoodStill = doubting ? now - tickedAt > LONGEST_PAUSE_NANOS : isInDoubt(now);
    tickedAt = now;
    if (stoodStill) {
      doubt(now);
    } else if (!doubting || now - doubtingSince > LONGEST_DOUBT_NANOS) {
      doubting = false;
      trustedUntil = hasPeers ? now + LONGEST_PAUSE_NANOS : Long.MAX_VALUE;
    }
  }

  void doubt(long now) {
    doubting = true;
    doubtingSince = now;
    trustedUntil = now - 1;
  }

  /** A peer has answered a question that was put at that time, and has nothing more to tell. */
  void caughtUp(long askedAt) {
    if (doubting && askedAt >= doubtingSince) {
      doubting = false;
      trustedUntil = askedAt + LONGEST_PAUSE_NANOS;
    }
  }
}
