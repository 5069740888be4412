package covey.cluster.peer;

import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.message.Response;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.collapse.DiskSource;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.FetchTable;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.collapse.Waiter;
import covey.cluster.disk.Disk;
import covey.cluster.loop.Loop;
import covey.cluster.wire.LookupSpec;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What this node can offer a peer. It never asks a third node on a peer's behalf. */
public final class LocalCopies {
  /** The best that this node has. */
  sealed interface Offer {
    default long length() {
      return Response.UNKNOWN_LENGTH;
    }
  }

  record Stored(Entry entry, StoredResponse head) implements Offer {
    @Override
    public long length() {
      return head.length();
    }
  }

  record Fetching(SharedFetch fetch) implements Offer {
    @Override
    public long length() {
      FetchResult answer = fetch.answer();
      return answer == null ? Response.UNKNOWN_LENGTH : answer.head().length();
    }
  }

  record OnDisk(Disk.Item item) implements Offer {
    @Override
    public long length() {
      return item.head().length();
    }
  }

  record Nothing(@Nullable StoredResponse stale, long resumesAt) implements Offer {}

  private static final Nothing NOTHING = new Nothing(null, Span.OPEN);

  private final Loop loop;
  private final Store store;
  private final FetchTable fetchTable;
  private final Disk disk;

  public LocalCopies(Loop loop, Store store, FetchTable fetchTable, Disk disk) {
    this.loop = loop;
    this.store = store;
    this.fetchTable = fetchTable;
    this.disk = disk;
  }

  /**
   * Calls back at once, unless the disk is worth a look.
   *
   * @param lessee whether to offer a fetch that is still waiting for its lease
   */
  void offer(LookupSpec spec, boolean lessee, Consumer<Offer> then) {
    Offer offer = inMemory(spec, lessee);
    if (!(offer instanceof Nothing) || !disk.mayHave(spec.key())) {
      then.accept(offer);
      return;
    }
    disk.find(
        spec.key(),
        spec.selectors(),
        item -> {
          // A purge, or a fetch, may have come meanwhile.
          Offer now = inMemory(spec, lessee);
          then.accept(
              item != null && now instanceof Nothing nothing ? judge(spec, item, nothing) : now);
        });
  }

  /** A whole copy in memory that will do and is no longer than so. Any thread may ask. */
  @Nullable Stored whole(LookupSpec spec, long mostBytes) {
    Entry entry = store.find(spec.key(), spec.selectors());
    StoredResponse head =
        entry != null && entry.isComplete() && entry.length() <= mostBytes
            ? store.head(entry)
            : null;
    return entry != null && head != null && judge(spec, entry, head) instanceof Stored copy
        ? copy
        : null;
  }

  /** Starts to read what has just been offered from the disk. */
  void load(LookupSpec spec, Disk.Item item, Waiter waiter, Consumer<SharedFetch> opened) {
    SharedFetch fetch = fetchTable.open(spec);
    opened.accept(fetch);
    fetch.await(waiter);
    DiskSource.fill(disk, item, fetch);
  }

  private Offer judge(LookupSpec spec, Disk.Item item, Nothing otherwise) {
    if (spec.accepts(item.head(), loop.nanos())) {
      return DiskSource.serves(item, spec) ? new OnDisk(item) : otherwise;
    }
    return spec.pinned() == null && otherwise.stale() == null
        ? new Nothing(item.head(), Span.OPEN)
        : otherwise;
  }

  private Offer inMemory(LookupSpec spec, boolean lessee) {
    Entry entry = store.find(spec.key(), spec.selectors());
    StoredResponse head = entry == null ? null : store.head(entry);
    Offer stored = entry == null || head == null ? NOTHING : judge(spec, entry, head);
    if (stored instanceof Stored copy && copy.entry.isComplete()) {
      return stored;
    }
    // Only a node that fetches from the origin lets others wait, so that waits form no cycle.
    SharedFetch fetch =
        fetchTable.joinable(
            spec,
            f ->
                (f.stage() == SharedFetch.Stage.AT_ORIGIN
                    || (lessee && f.stage() == SharedFetch.Stage.SEARCHING)));
    return fetch == null ? stored : new Fetching(fetch);
  }

  private Offer judge(LookupSpec spec, Entry entry, StoredResponse head) {
    boolean usable = head.isUsable(entry.isComplete());
    if (!usable) {
      return NOTHING;
    }
    if (!spec.accepts(head, loop.nanos())) {
      boolean isNews = spec.pinned() == null && spec.held() != head.version();
      return isNews ? new Nothing(head, Span.OPEN) : NOTHING;
    }
    Span wanted = spec.blocksOf(head);
    if (spec.pinned() != null && entry.storedUntil(wanted) == wanted.start()) {
      long next = entry.missingUntil(wanted);
      return new Nothing(null, next < wanted.end() ? next : Span.OPEN);
    }
    return new Stored(entry, head);
  }
}
