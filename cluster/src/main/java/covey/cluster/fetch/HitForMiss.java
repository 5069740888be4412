package covey.cluster.fetch;

import covey.cache.Digest;
import covey.cache.message.ForwardReason;
import covey.cluster.loop.Loop;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The keys whose last answer could not be shared, so that their next requests neither wait for each
 * other nor ask the group. The table is small and forgets: a lost mark costs one wait. Any thread
 * may use it.
 */
public final class HitForMiss {
  private static final long KEPT_NANOS = Duration.ofMinutes(2).toNanos();
  private static final int SLOTS = 1 << 14;

  private record Mark(long digest, ForwardReason reason, long expiry) {}

  private final Loop loop;
  private final AtomicReferenceArray<@Nullable Mark> marks = new AtomicReferenceArray<>(SLOTS);

  public HitForMiss(Loop loop) {
    this.loop = loop;
  }

  public boolean has(String key) {
    return why(key) != null;
  }

  /** Why a key is marked, if it is. */
  public @Nullable ForwardReason why(String key) {
    long digest = Digest.of(key);
    Mark mark = marks.get(slot(digest));
    return mark != null && mark.digest() == digest && mark.expiry() > loop.nanos()
        ? mark.reason()
        : null;
  }

  /** Marks a key or, without a reason, clears it. */
  void set(String key, @Nullable ForwardReason reason) {
    long digest = Digest.of(key);
    Mark old = marks.get(slot(digest));
    if (reason != null) {
      marks.set(slot(digest), new Mark(digest, reason, loop.nanos() + KEPT_NANOS));
    } else if (old != null && old.digest() == digest) {
      marks.set(slot(digest), null);
    }
  }

  private static int slot(long digest) {
    return Digest.slot(digest, SLOTS);
  }
}
