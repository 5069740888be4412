package covey.icp.v2;

import java.util.concurrent.atomic.AtomicLongArray;

/** What a node has done by ICP since it started. Any thread may count and read. */
public final class IcpCounters {
  /** What is counted. */
  public enum Event {
    ANSWERED_HIT,
    ANSWERED_MISS,
    /** A query from an address that gets no answer. */
    REFUSED,
    MALFORMED,
    /** A reply that is late, or that nobody asked for. */
    STRAY,
    /** A datagram that was not sent, or a query that was dropped under load. */
    DROPPED,
    ASKED,
    TIMED_OUT,
    /** A response that a neighbour supplied. */
    FETCHED,
    /** A fetch from a neighbour that went to the origin after all. */
    FELL_BACK
  }

  private final AtomicLongArray counts = new AtomicLongArray(Event.values().length);

  @SuppressWarnings("EnumOrdinal")
  public void count(Event event) {
    counts.incrementAndGet(event.ordinal());
  }

  @SuppressWarnings("EnumOrdinal")
  public long get(Event event) {
    return counts.get(event.ordinal());
  }
}
