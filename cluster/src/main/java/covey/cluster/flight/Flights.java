package covey.cluster.flight;

import covey.cache.BufferBudget;
import covey.cache.http.ByteRange;
import covey.cache.http.Head;
import covey.cache.http.Identity;
import covey.cache.http.Span;
import covey.cache.store.Ban;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.keep.Placer;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Guard;
import covey.cluster.wire.Want;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The flights of one node, and the budget that their bytes share. */
public final class Flights {
  /** A flight is worth joining for bytes that are at most this far ahead of it. */
  private static final long NEAR = 4L * Blocks.SIZE;

  /** A body this small is shared for longer, as the budget fills. */
  private static final long SMALL = 64 * 1024;

  private final Loop loop;
  private final Store store;
  private final Placer placer;
  private final Disk disk;
  private final Guard guard;
  private final BufferBudget buffers;
  private final BufferBudget.Reservation windows;
  private final Map<String, Set<Flight>> running = new HashMap<>();
  private final Set<Flight> holdingBytes = new LinkedHashSet<>();

  public Flights(
      Loop loop, Store store, Placer placer, Disk disk, Guard guard, BufferBudget buffers) {
    this.loop = loop;
    this.store = store;
    this.placer = placer;
    this.disk = disk;
    this.guard = guard;
    this.buffers = buffers;
    this.windows = buffers.fetches().reserve(0);
  }

  /**
   * Opens a flight.
   *
   * @param known the copy that it revalidates or continues
   * @param bansSeen how many bans the node had applied when that copy was looked up
   */
  public Flight open(Want want, @Nullable Head known, long bansSeen) {
    Flight flight =
        new Flight(
            this, want, new Intake(store, placer, disk, want.key()), guard.count(), bansSeen);
    flight.remember(known);
    running.computeIfAbsent(want.key(), key -> new LinkedHashSet<>(2)).add(flight);
    holdingBytes.add(flight);
    if (flight.continuesABannedCopy()) {
      flight.doom();
    }
    return flight;
  }

  /** A running flight that passes the test and is likely to bring what is wanted. */
  public @Nullable Flight joinable(Want want, Predicate<Flight> test) {
    for (Flight flight : running.getOrDefault(want.key(), Set.of())) {
      Answer answer = flight.answer();
      boolean suits = answer == null ? promises(flight.want(), want) : brings(flight, answer, want);
      if (suits && test.test(flight)) {
        return flight;
      }
    }
    return null;
  }

  /**
   * Lets the flights that a ban names finish for those who share them, but store nothing and take
   * nobody on. One that has no head yet is checked for tags when that comes.
   */
  public void doom(Ban ban) {
    Collection<Flight> candidates =
        ban.scope() == Ban.Scope.KEY ? running.getOrDefault(ban.subject(), Set.of()) : holdingBytes;
    for (Flight flight : List.copyOf(candidates)) {
      Answer answer = flight.answer();
      String key = flight.want().key();
      if (answer == null ? ban.matches(key) : ban.matches(key, answer.head())) {
        flight.doom();
      }
    }
  }

  /** Whether another window of this length would be within the budget. */
  public boolean hasRoomFor(long length) {
    return buffers.fetches().hasRoom() || (length <= SMALL && buffers.clients().hasRoom());
  }

  /** The bytes that the windows hold. */
  public long used() {
    return buffers.fetches().used();
  }

  /** Call it every second. */
  public void tick() {
    for (Flight flight : List.copyOf(holdingBytes)) {
      flight.trim();
      flight.endIfUnwanted();
    }
  }

  /** Whether a ban that came after a flight began names a response. */
  public boolean isBanned(Flight flight, Head head) {
    return guard.bannedAfter(flight.bansSeen(), flight.want().key(), head);
  }

  boolean isBanned(long bansSeen, String key, Head head) {
    return guard.bannedAfter(bansSeen, key, head);
  }

  long nanos() {
    return loop.nanos();
  }

  boolean isTight() {
    return buffers.isTight();
  }

  void allocated(long bytes) {
    windows.add(bytes);
  }

  void close(Flight flight) {
    Set<Flight> flights = running.get(flight.want().key());
    if (flights != null && flights.remove(flight) && flights.isEmpty()) {
      running.remove(flight.want().key());
    }
  }

  void forget(Flight flight) {
    holdingBytes.remove(flight);
  }

  /** Judges a flight that has no head yet by what it asked for. */
  private static boolean promises(Want asked, Want want) {
    Identity theirs = asked.pinned();
    Identity ours = want.pinned();
    boolean sameBody = theirs == null ? ours == null : ours != null && ours.isSameAs(theirs);
    return asked.waits()
        && want.waits()
        && sameBody
        && asked.slot().suits(want.selectors())
        && want.slot().suits(asked.selectors())
        && startsNear(asked.range(), want.range());
  }

  private static boolean startsNear(@Nullable ByteRange asked, @Nullable ByteRange wanted) {
    if (asked == null || wanted == null || asked.isSuffix() || wanted.isSuffix()) {
      return Objects.equals(asked, wanted);
    }
    ByteRange blocks = asked.widened(Blocks.SIZE);
    return wanted.first() >= blocks.first()
        && wanted.first() <= Math.min(blocks.last(), blocks.first() + NEAR);
  }

  private boolean brings(Flight flight, Answer answer, Want want) {
    Head head = answer.head();
    if (!want.accepts(head, loop.nanos())) {
      return false;
    }
    Span wanted = want.blocksOf(head);
    Entry entry = store.find(want.key(), head.version());
    long missing = entry == null ? wanted.start() : entry.storedUntil(wanted);
    boolean soon = missing <= flight.received() + NEAR || !head.isResumable();
    return missing == wanted.end() || (flight.brings(missing) && soon);
  }
}
