package covey.cluster.fetch;

import covey.cache.Digest;
import covey.cache.message.ForwardReason;
import covey.cluster.loop.Loop;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The keys whose last answer could not be shared, so that their next requests neither wait for each
 * other nor ask the group. The table is small and forgets: a lost mark costs one wait.
 */
public final class HitForMiss {
  private static final long KEPT_NANOS = Duration.ofMinutes(2).toNanos();
  private static final int SLOTS = 1 << 14;

  private final Loop loop;
  private final long[] digests = new long[SLOTS];
  private final long[] expiries = new long[SLOTS];
  private final @Nullable ForwardReason[] reasons = new ForwardReason[SLOTS];

  public HitForMiss(Loop loop) {
    this.loop = loop;
  }

  public boolean has(String key) {
    long digest = Digest.of(key);
    return digests[slot(digest)] == digest && expiries[slot(digest)] > loop.nanos();
  }

  /** Why a key is marked, if it is. */
  public @Nullable ForwardReason why(String key) {
    return has(key) ? reasons[slot(Digest.of(key))] : null;
  }

  /** Marks a key or, without a reason, clears it. */
  void set(String key, @Nullable ForwardReason reason) {
    boolean hitForMiss = reason != null;
    long digest = Digest.of(key);
    if (hitForMiss || digests[slot(digest)] == digest) {
      digests[slot(digest)] = digest;
      reasons[slot(digest)] = reason;
      expiries[slot(digest)] = hitForMiss ? loop.nanos() + KEPT_NANOS : 0;
    }
  }

  private static int slot(long digest) {
    return Digest.slot(digest, SLOTS);
  }
}
