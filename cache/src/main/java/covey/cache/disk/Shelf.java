package covey.cache.disk;

import static java.util.Objects.requireNonNull;

import covey.cache.Digest;
import covey.cache.http.Head;
import covey.cache.store.Ban;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The log and its catalogue, changed together. Calls block; one thread writes, and any may read.
 */
final class Shelf {
  final Log log;
  final Catalogue catalogue = new Catalogue();
  final LongAdder damaged = new LongAdder();
  private final LongSupplier epochNanos;
  private final LongConsumer onChange;

  /**
   * Removals that are yet to be written. A restart would bring their objects back, perhaps after
   * the bans on them have been retired.
   */
  private final Deque<Mark> removals = new ArrayDeque<>();

  private ByteBuffer state;

  Shelf(Log log, LongSupplier epochNanos, LongConsumer onChange) throws IOException {
    this.log = log;
    this.epochNanos = epochNanos;
    this.onChange = onChange;
    this.state = new Recovery(log, catalogue).run();
  }

  ByteBuffer state() {
    return state.duplicate();
  }

  long now() {
    return epochNanos.getAsLong();
  }

  /** The page of an object that lies at a place; null if it is damaged, or not that object's. */
  @Nullable Page read(Shelved object, long place) throws IOException {
    ByteBuffer record = place == Shelved.NOWHERE ? null : log.read(place);
    try {
      Page page = record == null ? null : Page.decode(record);
      return page != null && page.head().version() == object.version ? page : null;
    } catch (IllegalArgumentException e) {
      return null;
    }
  }

  /** An object's latest page, with its head as the bans leave it; null if nothing is left. */
  @Nullable Page latest(Shelved object) throws IOException {
    long retired = catalogue.retiredUpTo();
    long place = object.head;
    Page page = read(object, place);
    if (page == null) {
      damaged.add(place == object.head ? 1 : 0);
      return null;
    }
    Head head = catalogue.filter(page.key(), page.head(), place, now());
    // A ban that has been carried out and retired meanwhile shows only in the catalogue.
    if (retired != catalogue.retiredUpTo()) {
      return latest(object);
    }
    return head == null || !catalogue.lists(Digest.of(page.key()), object)
        ? null
        : new Page(page.key(), head, page.index(), page.bytes());
  }

  /** Writes what is new in a page: its block, a later head, or the end of an earlier version. */
  void put(Page page) throws IOException {
    Mark mark = Mark.of(page);
    Shelved object = catalogue.find(mark.digest(), mark.version());
    if (catalogue.isOutdated(mark)) {
      return;
    }
    boolean endsItsOwn =
        !page.head().isShareable() || (object != null && object.variant != mark.variant());
    if (endsItsOwn || (object == null && page.index() == Page.HEAD_ONLY)) {
      for (Shelved other : catalogue.of(mark.digest())) {
        if (other == object || other.variant == mark.variant() || supersedes(page.head(), other)) {
          remove(mark.digest(), other.version);
        }
      }
      return;
    }
    boolean addsBlock =
        page.index() >= 0 && (object == null || object.place(page.index()) == Shelved.NOWHERE);
    boolean addsToHead =
        object != null && (mark.askedAt() > object.askedAt || mark.length() > object.length);
    Head head =
        object != null && !page.head().hasLength()
            ? page.head().withLength(object.length)
            : page.head();
    if (addsBlock) {
      append(new Page(page.key(), head, page.index(), page.bytes()));
    } else if (addsToHead) {
      append(Page.ofHead(page.key(), head));
    }
  }

  private boolean supersedes(Head head, Shelved other) throws IOException {
    Page page = head.variant().varies() && other.askedAt <= head.askedAt() ? peek(other) : null;
    return page != null && head.variant().supersedes(page.head().variant());
  }

  /**
   * The key and head of an object's latest page, without the cost of reading its block. They are
   * not checked, so they may decide what is removed but never what is served.
   */
  @Nullable Page peek(Shelved object) throws IOException {
    try {
      return Page.decodeHead(log.peek(object.head));
    } catch (IllegalArgumentException longOrDamaged) {
      return read(object, object.head);
    }
  }

  void append(Page page) throws IOException {
    Mark mark = Mark.of(page);
    List<Shelved> variants = catalogue.of(mark.digest());
    if (variants.size() == Catalogue.MOST_VARIANTS
        && variants.stream().noneMatch(other -> other.variant == mark.variant())) {
      remove(mark.digest(), variants.get(variants.size() - 1).version);
    }
    writeRemovals();
    catalogue.add(mark, append(mark, page.encode()));
    requireNonNull(catalogue.find(mark.digest(), mark.version())).lastUsedAt = now();
    onChange.accept(mark.digest());
  }

  /** Removes one version of a key or, given 0, all. */
  void remove(long digest, long version) throws IOException {
    unlist(digest, version);
    writeRemovals();
  }

  /** Forgets the page at a place, which is damaged or banned. */
  void forget(long digest, Shelved object, int index, long place) {
    if (index >= 0 && object.place(index) == place) {
      object.place(index, Shelved.NOWHERE);
    }
    if ((object.head == place || object.blocks() == 0) && catalogue.lists(digest, object)) {
      unlist(digest, object.version);
    }
    onChange.accept(digest);
  }

  /** Forgets a page whose segment is going. With its latest page, an object leaves no trace. */
  void expire(long digest, Shelved object, int index, long place) {
    if (object.head == place) {
      catalogue.remove(digest, object::equals);
    }
    forget(digest, object, index, place);
  }

  /** Records that the bans up to a place have been carried out on every object. */
  void swept(long upTo) throws IOException {
    writeRemovals();
    log.force();
    write(new Note(List.of(), now(), state, upTo));
  }

  boolean mayMatch(Ban ban) {
    return ban.scope() != Ban.Scope.KEY || catalogue.has(Digest.of(ban.subject()));
  }

  /** Applies bans, and notes the owner's state. */
  void ban(List<Ban> bans, ByteBuffer newState) throws IOException {
    List<Ban> lasting = new ArrayList<>();
    for (Ban ban : bans) {
      if (ban.scope() == Ban.Scope.KEY && ban.force() == Ban.Force.HARD) {
        remove(Digest.of(ban.subject()), 0);
      } else {
        lasting.add(ban);
      }
    }
    if (!lasting.isEmpty() || !newState.equals(state)) {
      write(new Note(lasting, now(), newState));
      state = newState;
    }
  }

  /** Deletes everything, oldest first so that no purge goes before what it purged. */
  void wipe() throws IOException {
    catalogue.clear();
    removals.clear();
    for (Segment segment : log.segments()) {
      log.delete(segment);
    }
  }

  private void unlist(long digest, long version) {
    catalogue.remove(digest, each -> version == 0 || each.version == version);
    onChange.accept(digest);
    removals.add(Mark.of(Mark.Kind.REMOVE, digest, version));
  }

  private void writeRemovals() throws IOException {
    while (!removals.isEmpty()) {
      append(removals.element(), null);
      removals.remove();
    }
  }

  private void write(Note note) throws IOException {
    catalogue.add(note, append(Mark.of(Mark.Kind.NOTE, 0, 0), note.encode()));
  }

  private long append(Mark mark, byte @Nullable [] record) throws IOException {
    if (log.turnOver()) {
      log.append(Mark.of(Mark.Kind.NOTE, 0, 0), new Note(List.of(), now(), state).encode());
    }
    return log.append(mark, record);
  }
}
