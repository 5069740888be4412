package covey.cache.store;

import covey.cache.Digest;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Variant;
import covey.cache.message.Response;
import covey.cache.replace.Role;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The index's record of one version of one variant of a key, and which of its blocks are here. It
 * is small, since the head lies in the block store. Any thread may read it.
 */
public final class Entry {
  /** About what an object with an empty body takes. */
  public static final int LEAST_SIZE = 640;

  private static final AtomicIntegerFieldUpdater<Entry> USES =
      AtomicIntegerFieldUpdater.newUpdater(Entry.class, "uses");
  private static final AtomicIntegerFieldUpdater<Entry> READERS =
      AtomicIntegerFieldUpdater.newUpdater(Entry.class, "readers");

  private static final AtomicIntegerFieldUpdater<Entry> LENT =
      AtomicIntegerFieldUpdater.newUpdater(Entry.class, "lent");

  final String key;
  final long digest;
  final long version;

  /** Stands for key, variant and version in the block store. */
  final long id;

  volatile Variant variant = Variant.ANY;
  volatile long length;
  long freshUntil;
  long askedAt;
  boolean resumable;
  boolean spared;
  boolean isHot;
  int headSize;

  /** The number of the last ban that its head has been through, and a filter of its tags. */
  volatile long bansSeen;

  volatile long tagBits;

  /** How many of the uses were for peers. */
  private volatile int lent;

  /** The next entry of the same key, fetched earlier. */
  volatile @Nullable Entry next;

  /** False once lookups no longer find the entry; its readers may still finish. */
  volatile boolean listed = true;

  volatile @Nullable StoredResponse hotHead;
  volatile long lastUsedAt;

  private volatile int uses;
  private volatile int readers;

  private volatile @Nullable Block first;
  private volatile @Nullable Map<Integer, Block> rest;

  Entry(String key, long version, long id) {
    this.key = key;
    this.digest = Digest.of(key);
    this.version = version;
    this.id = id;
  }

  public String key() {
    return key;
  }

  public long digest() {
    return digest;
  }

  public long lastUsedAt() {
    return lastUsedAt;
  }

  public boolean isResumable() {
    return resumable;
  }

  /** False once the entry has been replaced or removed. */
  public boolean isListed() {
    return listed;
  }

  /** A part counts as a master if any of its blocks is one. */
  public Role role() {
    for (Block block : blocks()) {
      if (!block.isSpare()) {
        return block.role();
      }
    }
    return Role.SPARE;
  }

  /** The blocks that are here, in order. */
  public List<Integer> blockIndexes() {
    return blocks().stream().map(block -> block.index).sorted().toList();
  }

  public long version() {
    return version;
  }

  public Variant variant() {
    return variant;
  }

  /** The body's length, or {@link Response#UNKNOWN_LENGTH} while it is arriving. */
  public long length() {
    return length;
  }

  public long freshUntil() {
    return freshUntil;
  }

  /** Whether this later response shows that the key varies otherwise than a head says. */
  public boolean outdatesVaryOf(StoredResponse head) {
    return askedAt > head.askedAt()
        && !variant.equals(head.variant())
        && variant.supersedes(head.variant());
  }

  public boolean isComplete() {
    long known = length;
    return known != Response.UNKNOWN_LENGTH && blockCount() == Blocks.countFor(known);
  }

  /** Where the stored bytes that begin at a span's start end, within the span. */
  public long storedUntil(Span span) {
    if (isComplete()) {
      return span.end();
    }
    long until = span.start();
    while (until < span.end() && has(Blocks.indexOf(until))) {
      until = Blocks.startOf(Blocks.indexOf(until) + 1);
    }
    return Math.min(until, span.end());
  }

  /** Where the first stored block after a span's start begins, or else the span's end. */
  public long missingUntil(Span span) {
    long until = span.end();
    for (Block block : blocks()) {
      long start = Blocks.startOf(block.index);
      until = start > span.start() ? Math.min(until, start) : until;
    }
    return until;
  }

  public boolean has(int index) {
    return block(index) != null;
  }

  /** A file that holds a block's bytes from its start, if the block is large and hot. */
  public @Nullable FileChannel file(int index) {
    Block block = block(index);
    ZeroCopyBuffers.Pin pin = block == null ? null : block.hot;
    return pin == null ? null : pin.file();
  }

  /**
   * Keeps the blocks readable, should the entry be replaced or purged, until {@link #release}. A
   * thread other than the writer must then check that it {@link #isListed}.
   */
  public void retain() {
    READERS.incrementAndGet(this);
  }

  public void release() {
    READERS.decrementAndGet(this);
  }

  void describe(EncodedHead encoded) {
    StoredResponse head = encoded.head();
    variant = head.variant();
    length = head.length();
    freshUntil = head.freshness().alwaysValidate() ? head.bornAt() : head.freshUntil();
    askedAt = head.askedAt();
    resumable = encoded.form().resumable();
    headSize = encoded.form().bytes().remaining();
  }

  boolean isBeingRead() {
    return readers > 0;
  }

  /** Counts a use, and tells whether it is the first since {@link #takeUses}. */
  boolean use(long now) {
    lastUsedAt = now;
    return USES.getAndIncrement(this) == 0;
  }

  int takeUses() {
    return uses == 0 ? 0 : USES.getAndSet(this, 0);
  }

  /** Says that the next use is for a peer. */
  void lend() {
    LENT.incrementAndGet(this);
  }

  /** How many of the uses just taken were for peers. */
  int takeLent(int taken) {
    int count = Math.min(lent, taken);
    if (count > 0) {
      LENT.addAndGet(this, -count);
    }
    return count;
  }

  int blockCount() {
    Map<Integer, Block> others = rest;
    return (first == null ? 0 : 1) + (others == null ? 0 : others.size());
  }

  @Nullable Block block(int index) {
    if (index == 0) {
      return first;
    }
    Map<Integer, Block> others = rest;
    return others == null ? null : others.get(index);
  }

  List<Block> blocks() {
    Map<Integer, Block> others = rest;
    List<Block> all = new ArrayList<>(others == null ? List.of() : others.values());
    Block zero = first;
    if (zero != null) {
      all.add(zero);
    }
    return all;
  }

  /** Sets or clears one block. Only the store's writer calls this. */
  void set(int index, @Nullable Block block) {

    if (index == 0) {
      first = block;
    } else {
      Map<Integer, Block> others = rest;
      if (others == null) {
        others = new ConcurrentHashMap<>();
        rest = others;
      }
      others.compute(index, (unused, old) -> block);
    }
  }
}
