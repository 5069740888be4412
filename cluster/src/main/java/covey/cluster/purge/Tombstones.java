package covey.cluster.purge;

import covey.cache.Digest;
import covey.cluster.loop.Loop;
import covey.cluster.wire.Tombstone;
import covey.cluster.wire.Want;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The keys that were invalidated lately. Nodes hear of an invalidation at different moments, and
 * this stops one that has heard from taking the old copy back from one that has not.
 */
public final class Tombstones {
  private static final long KEPT_NANOS = Duration.ofMinutes(5).toNanos();
  private static final int MOST = 100_000;

  private record Mark(long sum, long at) {}

  private final Loop loop;
  private final Map<Long, Mark> marks = new LinkedHashMap<>();

  public Tombstones(Loop loop) {
    this.loop = loop;
  }

  void add(String key, long id) {
    long digest = Digest.of(key);
    Mark old = marks.remove(digest);
    marks.put(digest, new Mark(id + (old == null ? 0 : old.sum), loop.nanos()));
    expire();
  }

  /** What a peer's copy of a key must be newer than. */
  public @Nullable Tombstone of(String key) {
    Mark mark = marks.isEmpty() ? null : marks.get(Digest.of(key));
    return mark == null ? null : new Tombstone(mark.sum, loop.nanos() - mark.at);
  }

  /** Whether something that this node asked the origin for at that time may go to the asker. */
  public boolean allow(Want want, long askedAt) {
    Tombstone theirs = want.tombstone();
    if (theirs == null || askedAt > loop.nanos() - theirs.ageNanos()) {
      return true;
    }
    Tombstone ours = of(want.key());
    return ours != null && ours.sum() == theirs.sum();
  }

  public void expire() {
    Iterator<Mark> oldestFirst = marks.values().iterator();
    while (oldestFirst.hasNext()) {
      if (loop.nanos() - oldestFirst.next().at < KEPT_NANOS && marks.size() <= MOST) {
        return;
      }
      oldestFirst.remove();
    }
  }
}
