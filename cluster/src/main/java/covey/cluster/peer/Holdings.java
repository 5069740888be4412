package covey.cluster.peer;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Response;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Flights;
import covey.cluster.loop.Loop;
import covey.cluster.wire.Want;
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

  record Nothing(@Nullable Head stale, long resumesAt) implements Offer {}

  private static final Nothing NOTHING = new Nothing(null, Span.OPEN);

  private final Loop loop;
  private final Store store;
  private final Flights flights;

  public Holdings(Loop loop, Store store, Flights flights) {
    this.loop = loop;
    this.store = store;
    this.flights = flights;
  }

  /** A {@code lessee} also offers a flight that is still waiting for its lease. */
  Offer offer(Want want, boolean lessee) {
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
    boolean usable = entry.isComplete() || (head.isResumable() && head.hasLength());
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
