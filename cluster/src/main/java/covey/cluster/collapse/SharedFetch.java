package covey.cluster.collapse;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.message.Cancellable;
import covey.cache.store.Blocks;
import covey.cluster.purge.PurgeEpoch;
import covey.cluster.wire.LookupSpec;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One fetch, shared by everybody who wants its answer.
 *
 * <p>Waiters get the head. Those whom it suits become readers of a window over the body. The
 * fastest reader sets the pace, and one that falls out of the window finds its bytes elsewhere.
 */
public final class SharedFetch {
  private static final int MOST_WAITERS = 10_000;
  private static final long READ_AHEAD = 2L * Blocks.SIZE;
  private static final long LONG_TRAIL = 32L * Blocks.SIZE;
  private static final long LONGEST_UNATTENDED_NANOS = Duration.ofSeconds(30).toNanos();

  /** Where a fetch is looking. */
  public enum Stage {
    AT_DISK,
    SEARCHING,
    AT_PEER,
    AT_ORIGIN
  }

  private final FetchTable table;
  private final LookupSpec spec;
  private final CacheWriter writer;
  private final PurgeEpoch begunAt;
  private final long openedAt;

  /** When the known copy was looked up. */
  private final PurgeEpoch lookedUpAt;

  private final List<Waiter> waiters = new ArrayList<>(1);
  private final List<BodyCursor> readers = new ArrayList<>(1);
  private Stage stage = Stage.AT_DISK;
  private FetchSource source = FetchSource.NONE;
  private Cancellable lease = Cancellable.NOTHING;
  private StreamBuffer window = new StreamBuffer(Span.NOTHING, 0, bytes -> {});
  private @Nullable StoredResponse known;
  private @Nullable FetchResult answer;
  private @Nullable FetchFailure failure;
  private boolean over;

  /** Whether it holds one block at a time, since memory was short when it began. */
  private boolean narrow;

  private long pace;
  private long attendedAt;

  SharedFetch(
      FetchTable table,
      LookupSpec spec,
      CacheWriter writer,
      PurgeEpoch begunAt,
      PurgeEpoch lookedUpAt) {
    this.lookedUpAt = lookedUpAt;
    this.table = table;
    this.spec = spec;
    this.writer = writer;
    this.begunAt = begunAt;
    this.openedAt = table.nanos();
  }

  public LookupSpec spec() {
    return spec;
  }

  public Stage stage() {
    return stage;
  }

  /** When the fetch began. */
  public PurgeEpoch begunAt() {
    return begunAt;
  }

  /** When the origin was asked for the answer or, while there is none, when the fetch began. */
  public long askedAt() {
    return answer == null ? openedAt : answer.head().askedAt();
  }

  public @Nullable FetchResult answer() {
    return answer;
  }

  /** The latest stale copy that the fetch has heard of, unless it has been purged since. */
  public @Nullable StoredResponse stale() {
    return known == null || spec.pinned() != null || table.isBanned(lookedUpAt, spec.key(), known)
        ? null
        : known;
  }

  public boolean isOver() {
    return over;
  }

  /** Whether the key was invalidated after the fetch began, so that nothing may be stored. */
  public boolean isInvalidated() {
    return writer.isInvalidated();
  }

  /** The position in the body of the next byte to arrive. */
  public long received() {
    return window.end();
  }

  /** The position up to which bytes are welcome. */
  public long limit() {
    return (readers.isEmpty() ? window.end() : pace) + (narrow ? 1 : READ_AHEAD);
  }

  public void await(Waiter waiter) {
    if (answer == null) {
      waiters.add(waiter);
    } else {
      waiter.answered(this, answer);
    }
  }

  /** Whether so many wait for the head that no more clients should. */
  public boolean isCrowded() {
    return waiters.size() >= MOST_WAITERS;
  }

  public boolean hasWaiters() {
    return !waiters.isEmpty();
  }

  public void leave(Waiter waiter) {
    waiters.remove(waiter);
  }

  /** Names the source, which is cancelled if the fetch ends before it has delivered. */
  public void turnTo(Stage next, FetchSource from) {
    stage = next;
    source = from;
    if (next == Stage.AT_PEER) {
      List.copyOf(waiters).forEach(waiter -> waiter.diverted(this));
    }
  }

  /** Names the copy that the fetch revalidates or continues. */
  public void remember(@Nullable StoredResponse copy) {
    known = copy;
  }

  /** Removes a copy that the origin has shown to be out of date, from memory and disk. */
  public void discard(@Nullable StoredResponse outdated) {
    if (outdated != null) {
      writer.discard(outdated);
    }
  }

  /** Gives the fetch a lease to end with it. */
  public void hold(Cancellable granted) {
    lease = granted;
    if (over || isInvalidated()) {
      lease.cancel();
    }
  }

  /** The head has come. Without room for a window, all who still can are sent on their own. */
  public void begin(FetchResult found) {
    if (!table.hasRoomFor(found.extent().length())
        && waiters.stream().noneMatch(Waiter::isCommitted)) {
      abandon(FetchFailure.NOT_SHAREABLE);
      return;
    }
    StoredResponse head =
        writer.identify(found.head(), found.extent(), spec, spec.pinned() == null ? null : known);
    FetchResult identified = found.with(head);
    answer = identified;
    // A peer's first credit is more than a block.
    narrow = table.isTight() && !found.isFromPeer();
    int usualBlocks = found.extent().end() == Span.OPEN ? 2 : 3;
    window = new StreamBuffer(found.extent(), narrow ? 1 : usualBlocks, table::allocated);
    pace = window.start();
    attendedAt = table.nanos();
    // A peer vouches for its own head, but not for the continued one that may have taken its place.
    if (identified.isFromPeer() ? continuesABannedCopy() : table.isBanned(this, head)) {
      invalidate();
    }
    if (known != null && isReplacement(head, known)) {
      writer.discard(known);
    }
    writer.begin(identified);
    if (head.length() == 0) {
      writer.offer(head, 0, ByteBuffer.allocate(0));
    }
    takeWaiters().forEach(waiter -> waiter.answered(this, identified));
    if (found.extent().isEmpty()) {
      end(null);
    }
    endIfUnwanted();
  }

  /** More of the extent has come, and no more than that. */
  public void append(ByteBuffer bytes) {
    FetchResult found = requireNonNull(answer);
    while (!over && bytes.hasRemaining()) {
      if (window.fill(bytes)) {
        offerLastBlock(found.head());
      }
      if (window.end() == found.extent().end()) {
        end(null);
      }
    }
    wakeReaders();
    trim();
    endIfUnwanted();
  }

  /** A body of unknown length has ended here. */
  public void finish() {
    if (over) {
      return;
    }
    FetchResult found = requireNonNull(answer);
    StoredResponse head = found.head().withLength(window.end());
    answer = found.with(head);
    writer.measured(head);
    if (window.end() == 0) {
      writer.offer(head, 0, ByteBuffer.allocate(0));
    } else {
      offerLastBlock(head);
    }
    end(null);
    wakeReaders();
  }

  /** There will be no answer, or no more bytes. */
  public void abandon(FetchFailure why) {
    if (!over) {
      end(why);
      takeWaiters().forEach(waiter -> waiter.fetchFailed(this, why));
      wakeReaders();
    }
  }

  void invalidate() {
    table.close(this);
    writer.invalidate();
    lease.cancel();
  }

  boolean continuesABannedCopy() {
    return known != null && spec.pinned() != null && table.isBanned(lookedUpAt, spec.key(), known);
  }

  /** Whether the byte at a position is in the window, or yet to come. */
  boolean brings(long position) {
    long end = over || answer == null ? window.end() : answer.extent().end();
    return position >= window.start() && position < end;
  }

  /** Why the byte at a position, which was to come, will not. */
  @Nullable FetchFailure failureAt(long position) {
    return position >= window.end() ? failure : null;
  }

  @Nullable ByteBuffer read(long position) {
    return window.read(position);
  }

  void add(BodyCursor reader) {
    readers.add(reader);
    advance(reader.position());
  }

  void remove(BodyCursor reader) {
    readers.remove(reader);
    attendedAt = table.nanos();
    if (reader.position() >= pace && !over) {
      pace = readers.stream().mapToLong(BodyCursor::position).reduce(window.start(), Math::max);
    }
    endIfUnwanted();
    source.proceed();
  }

  void advance(long position) {
    if (position > pace) {
      pace = position;
      source.proceed();
    }
  }

  /** A body that is being kept needs no trail, since a slow reader finds it in the store. */
  void trim() {
    long trail = writer.isKeeping() || table.isTight() ? Blocks.SIZE : LONG_TRAIL;
    window.trim((readers.isEmpty() ? window.end() : pace) - (narrow ? 0 : trail));
  }

  /** With no reader, a fetch goes on only to fill the store, and only for a while. */
  void endIfUnwanted() {
    if (answer == null || !readers.isEmpty()) {
      return;
    }
    if (!(writer.isKeeping() || writer.isWriting())
        || table.nanos() - attendedAt > LONGEST_UNATTENDED_NANOS) {
      abandon(FetchFailure.INTERRUPTED);
    }
    if (over) {
      window.clear();
      table.forget(this);
    }
  }

  /** The store cannot tell that a response without {@code Vary} came in place of a variant. */
  private static boolean isReplacement(StoredResponse head, StoredResponse old) {
    return head.version() != old.version()
        && head.askedAt() >= old.askedAt()
        && !head.variant().varies()
        && old.variant().varies();
  }

  private void offerLastBlock(StoredResponse head) {
    int index = Blocks.indexOf(window.end() - 1);
    ByteBuffer block = window.read(Blocks.startOf(index));
    if (block != null && (block.remaining() == Blocks.SIZE || window.end() == head.length())) {
      writer.offer(head, index, block);
    }
  }

  private void end(@Nullable FetchFailure why) {
    if (over) {
      return;
    }
    over = true;
    failure = why;
    table.close(this);
    lease.cancel();
    FetchSource last = source;
    source = FetchSource.NONE;
    if (why != null) {
      last.cancel();
    }
    if (answer == null) {
      table.forget(this);
    } else if (why != null || !answer.head().hasLength()) {
      writer.abandon(answer.head());
    }
  }

  private List<Waiter> takeWaiters() {
    List<Waiter> all = List.copyOf(waiters);
    waiters.clear();
    return all;
  }

  private void wakeReaders() {
    List.copyOf(readers).forEach(BodyCursor::wake);
  }
}
