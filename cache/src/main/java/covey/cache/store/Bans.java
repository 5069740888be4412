package covey.cache.store;

import covey.cache.http.StoredResponse;
import covey.cache.http.Tags;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The bans that are in force but have not yet been carried out on every entry. Each lookup passes
 * through them, so a ban on millions of entries holds from the moment that it is added.
 */
final class Bans {
  private static final AtomicLongFieldUpdater<Entry> BANS_SEEN =
      AtomicLongFieldUpdater.newUpdater(Entry.class, "bansSeen");

  /** The bans of one sweep. It is dropped whole, so a lookup that has it misses none of them. */
  private static final class Batch {
    final BanIndex index = new BanIndex();
    volatile long last;
    volatile long tagBits;
    volatile boolean namesKeys;

    boolean mayMatch(Entry entry) {
      return last > entry.bansSeen && (namesKeys || (tagBits & entry.tagBits) != 0);
    }
  }

  /** Oldest first. At most one is being swept, and one takes new bans. */
  private volatile List<Batch> pending = List.of();

  private @Nullable Batch open;
  private long last;

  /** The number of the latest ban, which an entry that is stored now need not fear. */
  long last() {
    return last;
  }

  int size() {
    return pending.stream().mapToInt(batch -> batch.index.size()).sum();
  }

  void add(Ban ban, long now) {
    if (open == null) {
      open = new Batch();
      pending = pending.isEmpty() ? List.of(open) : List.of(pending.get(0), open);
    }
    open.index.add(ban, ++last, now);
    if (ban.scope() == Ban.Scope.TAG) {
      open.tagBits = open.tagBits | Tags.filter(List.of(ban.subject()));
    } else {
      open.namesKeys = true;
    }
    open.last = last;
  }

  /** A sweep begins. Later bans wait for the next. */
  void seal() {
    open = null;
  }

  /** The sweep has ended. */
  void retire() {
    pending = open == null ? List.of() : List.of(open);
  }

  boolean mayMatch(Entry entry) {
    return pending.stream().anyMatch(batch -> batch.mayMatch(entry));
  }

  /**
   * What the bans leave of an entry's head. The head is read last, so that a ban which is carried
   * out meanwhile is seen one way or the other.
   */
  @SuppressWarnings("ReferenceEquality")
  @Nullable StoredResponse filter(Entry entry, Function<Entry, @Nullable StoredResponse> stored) {
    List<Batch> all = pending;
    long seen = entry.bansSeen;
    boolean likely = !all.isEmpty() && all.stream().anyMatch(batch -> batch.mayMatch(entry));
    long checked = likely ? all.get(all.size() - 1).last : seen;
    StoredResponse before = stored.apply(entry);
    StoredResponse head = before;
    for (int i = 0; likely && i < all.size() && head != null; i++) {
      head = all.get(i).index.filter(seen, entry.key, head);
    }
    if (checked > seen && head == before) {
      // A head may have thousands of tags, and the next hit need not look through them again.
      BANS_SEEN.compareAndSet(entry, seen, checked);
    }
    return head;
  }
}
