package covey.cluster.flight;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Response;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.loop.Loop;
import covey.cluster.wire.Tombstone;
import covey.cluster.wire.Want;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Puts a flight's blocks in the store, for as long as the store and the purges allow. */
final class Intake {
  private final Store store;
  private final Loop loop;
  private final String key;
  private boolean doomed;
  private boolean offering;
  private boolean refused;

  Intake(Store store, Loop loop, String key) {
    this.store = store;
    this.loop = loop;
    this.key = key;
  }

  /** Gives a part of a body the version of the stored body that it is known to belong to. */
  Head identify(Head head, Span extent, Want want, @Nullable Head continued) {
    if (continued != null
        && continued.identity().isSameAs(head.identity())
        && head.variant().suits(want.selectors())) {
      // The sender's copy may be the stale one that this node has just had confirmed.
      Tombstone tombstone = want.tombstone();
      boolean confirmed =
          continued.isShareable()
              && continued.hasLength()
              && continued.askedAt() > head.askedAt()
              && (tombstone == null || continued.askedAt() > loop.nanos() - tombstone.ageNanos());
      return confirmed ? continued : head.withVersion(continued.version());
    }
    Entry entry = extent.contains(head.body()) ? null : store.find(key, want.selectors());
    Head stored = entry == null ? null : store.head(entry);
    boolean same =
        stored != null
            && stored.variant().equals(head.variant())
            && stored.identity().isSameAs(head.identity());
    return stored != null && same ? head.withVersion(stored.version()) : head;
  }

  void begin(Head head, Span extent) {
    if (doomed) {
      return;
    }
    store.update(key, head);
    boolean usable = (head.isResumable() && head.hasLength()) || extent.contains(head.body());
    boolean fits = extent.end() == Span.OPEN || extent.length() <= store.budget().bytes();
    offering = head.isShareable() && usable && fits;
  }

  void offer(Head head, int index, ByteBuffer block) {
    if (offering && !store.put(key, head, index, block, loop.nanos())) {
      refused = true;
      offering = head.isResumable() && head.hasLength();
    }
  }

  /** The body's length is known at last. */
  void measured(Head head) {
    if (offering) {
      store.update(key, head);
    }
  }

  /** Removes what was stored of a body that nothing can complete. */
  void abandon(Head head) {
    Entry entry = store.find(key, head.version());
    if (entry != null
        && !entry.isComplete()
        && (!head.isResumable() || entry.length() == Response.UNKNOWN_LENGTH)) {
      store.remove(entry);
    }
  }

  /** The key was invalidated after the flight began. */
  void doom() {
    doomed = true;
    offering = false;
  }

  boolean isDoomed() {
    return doomed;
  }

  /** Whether every block so far was kept. */
  boolean isKeeping() {
    return offering && !refused;
  }
}
