package covey.cache;

import covey.cache.message.Failure;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The memory that a node's connections and requests may hold between them. Any thread may call it.
 *
 * <p>Whoever holds memory counts it in a {@link Reservation}, which never fails. The bound comes
 * from asking first, and the node gives way in steps as the budget fills:
 *
 * <ol>
 *   <li>From a half on it is {@linkplain #isTight tight}, and little is read ahead.
 *   <li>From three quarters on, origin requests queue and new bodies pass uncached.
 *   <li>From seven eighths on, only small hits are served.
 *   <li>When it is {@linkplain #isSpent spent}, every new connection and request is refused.
 * </ol>
 */
public final class BufferBudget {
  public static final Failure SPENT =
      new Failure(503, "This proxy has no memory left for more requests (buffer-memory).");

  /** What a request may hold of a body however full the budget is, having paid for it already. */
  public static final int LEAST_PIECE = 4 * 1024;

  private static final int SMALL_PIECE = 16 * 1024;
  private static final long LEAST_BY_DEFAULT = 80 << 20;

  private final long capacity;
  private final AtomicLong total = new AtomicLong();
  private final Account clients;
  private final Account origins;
  private final Account fetches;

  public BufferBudget(ByteSize size) {
    capacity = size.bytes();
    clients = new Account(0, capacity / 8 * 7);
    origins = new Account(capacity / 8, capacity / 4 * 3);
    fetches = new Account(capacity / 8, capacity / 4 * 3);
  }

  /** The default size for a node that stores so much. */
  public static ByteSize sizeFor(ByteSize memory) {
    return new ByteSize(Math.max(LEAST_BY_DEFAULT, memory.bytes() / 8));
  }

  /** Clients' connections and requests, and the bytes that wait for them to read. */
  public Account clients() {
    return clients;
  }

  /** Connections to origins, and what has been read ahead on them. */
  public Account origins() {
    return origins;
  }

  /** The bodies of shared fetches. */
  public Account fetches() {
    return fetches;
  }

  public long capacity() {
    return capacity;
  }

  public long used() {
    return total.get();
  }

  /** Whether it is time to hold no more than is needed to make progress. */
  public boolean isTight() {
    return total.get() > capacity / 2;
  }

  public boolean isSpent() {
    return total.get() >= capacity;
  }

  /** The most bytes of a body that one reader should take hold of now. */
  public int pieceSize() {
    if (!clients.hasRoom()) {
      return LEAST_PIECE;
    }
    return clients.used() < capacity / 4 ? Integer.MAX_VALUE : SMALL_PIECE;
  }

  /** One kind of use. */
  public final class Account {
    private final AtomicLong held = new AtomicLong();

    /**
     * What it may hold whatever the others do. Requests that wait for an origin could otherwise
     * fill the budget, and keep out the very fetches that would let them end.
     */
    private final long guaranteed;

    private final long ceiling;

    private Account(long guaranteed, long ceiling) {
      this.guaranteed = guaranteed;
      this.ceiling = ceiling;
    }

    /** Whether new work of this kind may begin. */
    public boolean hasRoom() {
      return total.get() < ceiling || held.get() < guaranteed;
    }

    public long used() {
      return held.get();
    }

    public Reservation reserve(long bytes) {
      Reservation reservation = new Reservation(this);
      reservation.resize(bytes);
      return reservation;
    }

    private void add(long bytes) {
      held.addAndGet(bytes);
      total.addAndGet(bytes);
    }
  }

  /** What one holder has now. Once closed it stays empty, so a late resize leaks nothing. */
  public static final class Reservation implements AutoCloseable {
    private final Account account;
    private long size;
    private boolean closed;

    private Reservation(Account account) {
      this.account = account;
    }

    public synchronized void resize(long bytes) {
      if (!closed && bytes != size) {
        account.add(bytes - size);
        size = bytes;
      }
    }

    public synchronized void add(long bytes) {
      resize(size + bytes);
    }

    @Override
    public synchronized void close() {
      resize(0);
      closed = true;
    }
  }
}
