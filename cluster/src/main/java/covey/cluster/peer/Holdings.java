package covey.cluster.peer;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Response;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.flight.Answer;
import covey.cluster.flight.DiskSource;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Flights;
import covey.cluster.flight.Waiter;
import covey.cluster.loop.Loop;
import covey.cluster.wire.Want;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What this node can offer a peer. It never asks a third node on a peer's behalf. */
public final class Holdings {
  /** The best that this node has. */
  sealed interface Offer {
    default long length() {
      return Response.UNKNOWN_LENGTH;
    }
  }

  record Stored(Entry entry, Head head) implements Offer {
    @Override
    public long length() {
      return head.length();
    }
  }

  record Flying(Flight flight) implements Offer {
    @Override
    public long length() {
      Answer answer = flight.answer();
      return answer == null ? Response.UNKNOWN_LENGTH : answer.head().length();
    }
  }

  record OnDisk(Disk.Item item) implements Offer {
    @Override
    public long length() {
      return item.head().length();
    }
  }

  record Nothing(@Nullable Head stale, long resumesAt) implements Offer {}

  private static final Nothing NOTHING = new Nothing(null, Span.OPEN);

  private final Loop loop;
  private final Store store;
  private final Flights flights;
  private final Disk disk;

  public Holdings(Loop loop, Store store, Flights flights, Disk disk) {
    this.loop = loop;
    this.store = store;
    this.flights = flights;
    this.disk = disk;
  }

  /**
   * Calls back at once, unless the disk is worth a look.
   *
   * @param lessee whether to offer a flight that is still waiting for its lease
   */
  void offer(Want want, boolean lessee, Consumer<Offer> then) {
    Offer offer = inMemory(want, lessee);
    if (!(offer instanceof Nothing) || !disk.mayHave(want.key())) {
      then.accept(offer);
      return;
    }
    disk.find(
        want.key(),
        want.selectors(),
        item -> {
          // A purge, or a fetch, may have come meanwhile.
          Offer now = inMemory(want, lessee);
          then.accept(
              item != null && now instanceof Nothing nothing ? judge(want, item, nothing) : now);
        });
  }

  /** Starts to read what has just been offered from the disk. */
  void load(Want want, Disk.Item item, Waiter waiter, Consumer<Flight> opened) {
    Flight flight = flights.open(want, null, 0);
    opened.accept(flight);
    flight.await(waiter);
    DiskSource.fill(disk, item, flight);
  }

  private Offer judge(Want want, Disk.Item item, Nothing otherwise) {
    if (want.accepts(item.head(), loop.nanos())) {
      return DiskSource.serves(item, want) ? new OnDisk(item) : otherwise;
    }
    return want.pinned() == null && otherwise.stale() == null
        ? new Nothing(item.head(), Span.OPEN)
        : otherwise;
  }

  private Offer inMemory(Want want, boolean lessee) {
    Entry entry = store.find(want.key(), want.selectors());
    Head head = entry == null ? null : store.head(entry);
    Offer stored = entry == null || head == null ? NOTHING : judge(want, entry, head);
    if (stored instanceof Stored copy && copy.entry.isComplete()) {
      return stored;
    }
    // Only a node that fetches from the origin lets others wait, so that waits form no cycle.
    Flight flight =
        flights.joinable(
            want,
            f ->
                (f.stage() == Flight.Stage.AT_ORIGIN
                    || (lessee && f.stage() == Flight.Stage.SEARCHING)));
    return flight == null ? stored : new Flying(flight);
  }

  private Offer judge(Want want, Entry entry, Head head) {
    boolean usable = head.isUsable(entry.isComplete());
    if (!usable) {
      return NOTHING;
    }
    if (!want.accepts(head, loop.nanos())) {
      boolean isNews = want.pinned() == null && want.held() != head.version();
      return isNews ? new Nothing(head, Span.OPEN) : NOTHING;
    }
    Span wanted = want.blocksOf(head);
    if (want.pinned() != null && entry.storedUntil(wanted) == wanted.start()) {
      long next = entry.missingUntil(wanted);
      return new Nothing(null, next < wanted.end() ? next : Span.OPEN);
    }
    return new Stored(entry, head);
  }
}
