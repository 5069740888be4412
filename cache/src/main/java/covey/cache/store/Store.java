package covey.cache.store;

import covey.cache.ByteSize;
import covey.cache.codec.Decoder;
import covey.cache.codec.StoredResponseFormat;
import covey.cache.http.SelectingHeaders;
import covey.cache.http.StoredResponse;
import covey.cache.replace.EvictionCandidate;
import covey.cache.replace.Policy;
import covey.cache.replace.Role;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Everything that one node holds, within its memory budget.
 *
 * <p>Any thread may look up, read {@link #touch} and {@link #lend}, and waits for no other. Changes
 * come from one thread at a time. A body that the origin cannot supply in parts is held whole or
 * not at all.
 */
public final class Store {
  private static final int HEAD = -1;
  private static final int MOST_VARIANTS = 32;
  private static final int USES_TO_BE_HOT = 2;
  private static final int REVIEWED_AT_ONCE = 200;

  /** Ends one round of {@link #touched}. */
  private static final Entry END = new Entry("", 0, 0);

  final Bans bans = new Bans();
  private final Function<Entry, @Nullable StoredResponse> storedHead = this::storedHead;
  private final BlockStore bytes;
  private final Policy policy;
  private final EvictionQueue ranking;
  private final HotTier hot;
  private final Index index = new Index();
  private final Queue<Entry> touched = new ConcurrentLinkedQueue<>();
  private final Set<Entry> retired = new LinkedHashSet<>();
  private final List<StoreListener> listeners = new ArrayList<>();
  private volatile long budget;
  private final AtomicLong used = new AtomicLong();
  private long lastId;

  public Store(BlockStore bytes, ByteSize budget, ByteSize hotTier, Policy policy) {
    this.bytes = bytes;
    this.budget = budget.bytes();
    this.policy = policy;
    this.ranking = new EvictionQueue(policy);
    this.hot = new HotTier(bytes, hotTier.bytes());
  }

  public void listen(StoreListener listener) {
    listeners.add(listener);
  }

  /** The latest entry that suits a request. One without {@code Vary} comes last (RFC 9111 4.1). */
  public @Nullable Entry find(String key, SelectingHeaders request) {
    return index.find(key, request);
  }

  public @Nullable Entry find(String key, long version) {
    Entry entry = index.first(key);
    while (entry != null && entry.version != version) {
      entry = entry.next;
    }
    return entry;
  }

  /** The latest entry of a key, whichever variant it is. */
  public @Nullable Entry latest(String key) {
    return index.first(key);
  }

  public List<Entry> entries(String key) {
    return index.all(key);
  }

  public List<Entry> entries(long digest) {
    String key = index.keyOf(digest);
    return key == null ? List.of() : entries(key);
  }

  /** Gives a head the version of a stored body that is known to be the same bytes. */
  public StoredResponse recognise(String key, StoredResponse head) {
    for (Entry entry : entries(key)) {
      StoredResponse stored = entry.variant.equals(head.variant()) ? head(entry) : null;
      if (stored != null && stored.identity().isSameAs(head.identity())) {
        return head.withVersion(stored.version());
      }
    }
    return head;
  }

  /** The keys held, give or take those that come and go meanwhile. */
  public Iterator<String> keys() {
    return index.keys();
  }

  /** An entry's head as the bans leave it, or null if it has gone. */
  public @Nullable StoredResponse head(Entry entry) {
    return bans.filter(entry, storedHead);
  }

  @Nullable StoredResponse storedHead(Entry entry) {
    StoredResponse head = entry.hotHead;
    if (head != null) {
      return head;
    }
    ByteBuffer encoded = bytes.get(entry.id, HEAD);
    return encoded == null ? null : StoredResponseFormat.read(new Decoder(encoded));
  }

  /** One block, in a buffer whose position and limit are the caller's; null if it is not here. */
  public @Nullable ByteBuffer read(Entry entry, int blockIndex) {
    Block block = entry.block(blockIndex);
    // The second try finds a block that moved between the tiers during the first.
    for (int tries = 0; block != null && tries < 2; tries++) {
      ZeroCopyBuffers.Pin shared = block.hot;
      ByteBuffer found =
          shared != null ? shared.bytes().duplicate() : bytes.get(entry.id, blockIndex);
      if (found != null) {
        return found;
      }
    }
    return null;
  }

  /** Notes that a client was answered from an entry. */
  public void touch(Entry entry, long now) {
    if (entry.use(now)) {
      touched.add(entry);
    }
  }

  /** Notes that a peer was answered from an entry. */
  public void lend(Entry entry, long now) {
    entry.lend();
    touch(entry, now);
  }

  /** A listed entry as the policy sees it. */
  public EvictionCandidate copyOf(Entry entry) {
    return entry.blocks().get(0);
  }

  public double valueOf(Entry entry) {
    return policy.value(copyOf(entry));
  }

  /** The value of the block that would be evicted first. */
  public double leastValue() {
    return ranking.least() == null ? Double.POSITIVE_INFINITY : ranking.leastRank();
  }

  public void assign(Entry entry, Role role) {
    entry.spared = role == Role.MASTER;
    for (Block block : entry.blocks()) {
      block.spare(role == Role.SPARE);
      ranking.update(block);
    }
  }

  /** Evicts at once what no longer fits. The block store must have room for the new budget. */
  public void resize(ByteSize newBudget) {
    budget = newBudget.bytes();
    shrinkToBudget();
  }

  public long objects() {
    return index.size();
  }

  public ByteSize used() {
    return new ByteSize(used.get() + index.charge());
  }

  public ByteSize budget() {
    return new ByteSize(budget);
  }

  /**
   * Keeps one block, if the policy finds it worth its room. A body that is not resumable must come
   * in order from its start, and goes altogether when one of its blocks is refused.
   */
  public boolean put(
      String key, EncodedHead encoded, int blockIndex, ByteBuffer content, long now, Role role) {
    StoredResponse head = encoded.head();
    Entry entry = find(key, head.version());
    Block present = entry == null ? null : entry.block(blockIndex);
    if (present != null) {
      present.spare(present.isSpare() && role == Role.SPARE);
      return true;
    }
    boolean isNew = entry == null;
    if (entry == null) {
      if (!head.isShareable() || !supersede(key, head)) {
        return false;
      }
      entry = new Entry(key, head.version(), ++lastId);
      entry.length = head.length();
      entry.variant = head.variant();
    }
    if (blockIndex > 0 && !head.isResumable() && !entry.has(blockIndex - 1)) {
      return false;
    }
    entry.lastUsedAt = isNew ? now : Math.max(entry.lastUsedAt, now);
    Block block = new Block(entry, blockIndex, content.remaining());
    block.spare(role == Role.SPARE);
    if (isNew && block.isSpare() && isOutranked(block)) {
      return false; // Most spares end here, with their heads not yet encoded.
    }
    long forEntry = isNew ? cost(encoded.form().bytes().remaining()) + index.charge(entry) : 0;
    if (!makeRoom(cost(block.size()) + forEntry, block)) {
      if (!isNew && !entry.resumable) {
        remove(entry);
      }
      return false;
    }
    bytes.put(entry.id, blockIndex, content);
    used.addAndGet(cost(block.size()));
    entry.set(blockIndex, block);
    ranking.add(block);
    if (isNew) {
      list(entry, encoded);
    } else if (entry.isComplete()) {
      assign(entry, entry.role());
      changed(key);
    }
    return true;
  }

  /**
   * Takes note of a head: it updates its own version's entry, and ends those that it supersedes.
   * One that may not be shared, or that is of another variant, ends its own entry too.
   */
  public void update(String key, StoredResponse head) {
    Entry entry = find(key, head.version());
    if (!supersede(key, head) || entry == null) {
      return;
    }
    if (!head.isShareable() || !head.variant().equals(entry.variant)) {
      remove(entry);
    } else if (head.askedAt() > entry.askedAt) {
      relist(entry, head.hasLength() ? head : head.withLength(entry.length));
    } else if (head.hasLength() && entry.length != head.length()) {
      StoredResponse stored = head(entry);
      replace(entry, stored == null ? null : stored.withLength(head.length()));
    }
  }

  /** Gives an entry what a ban has left of its head. */
  void replace(Entry entry, @Nullable StoredResponse head) {
    if (head == null) {
      remove(entry);
    } else if (entry.listed) {
      relist(entry, head);
    }
  }

  public void remove(Entry entry) {
    if (!entry.listed) {
      return;
    }
    entry.listed = false;
    index.remove(entry);
    if (entry.isBeingRead()) {
      retired.add(entry);
    } else {
      entry.blocks().forEach(this::free);
    }
    changed(entry.key);
  }

  /** Does what hits leave undone. Call it a few times a second. */
  public void upkeep(long now) {
    touched.add(END);
    for (Entry entry = touched.remove(); entry != END; entry = touched.remove()) {
      int uses = entry.takeUses();
      int lent = entry.takeLent(uses);
      for (StoreListener listener : listeners) {
        listener.used(entry, uses - lent, lent);
      }
      entry.blocks().forEach(ranking::update);
      if (uses >= USES_TO_BE_HOT && entry.listed && entry.isComplete()) {
        hot.offer(entry, uses, storedHead, now);
      }
    }
    ranking.review(REVIEWED_AT_ONCE);
    for (Entry entry : List.copyOf(retired)) {
      if (!entry.isBeingRead()) {
        entry.blocks().forEach(this::free);
      }
    }
  }

  /**
   * Removes the older versions that a head supersedes, and tells whether it is itself the latest.
   */
  private boolean supersede(String key, StoredResponse head) {
    for (Entry other : entries(key)) {
      if (other.version == head.version()) {
        continue;
      }
      boolean isLater = other.askedAt > head.askedAt();
      if (isLater && other.variant.supersedes(head.variant())) {
        return false;
      }
      if (!isLater && head.variant().supersedes(other.variant)) {
        remove(other);
      }
    }
    return true;
  }

  private void relist(Entry entry, StoredResponse head) {
    index.discount(entry);
    used.addAndGet(-cost(entry.headSize));
    list(entry, new EncodedHead(head));
    shrinkToBudget();
  }

  private void list(Entry entry, EncodedHead head) {
    entry.describe(head);
    used.addAndGet(cost(entry.headSize));
    bytes.put(entry.id, HEAD, head.form().bytes());
    if (entry.hotHead != null) {
      entry.hotHead = head.head();
    }
    entry.tagBits = head.form().tagBits();
    entry.bansSeen = bans.last();
    index.place(entry);
    List<Entry> variants = entries(entry.key);
    if (variants.size() > MOST_VARIANTS) {
      variants.remove(entry);
      remove(Collections.min(variants, Comparator.comparingLong(other -> other.lastUsedAt)));
    }
    changed(entry.key);
  }

  /**
   * Evicts enough for a newcomer, or nothing if that would cost a copy that is worth as much. It
   * spares a body that is being read and is not resumable, whose reader could not finish.
   */
  private boolean makeRoom(long needed, Block newcomer) {
    double value = policy.value(newcomer);
    List<Block> victims = new ArrayList<>();
    List<Block> spared = new ArrayList<>();
    long room = budget - used().bytes();
    while (room < needed) {
      Block least = ranking.least();
      if (least == null || least.entry == newcomer.entry || ranking.leastRank() >= value) {
        break;
      }
      ranking.remove(least);
      if (!least.entry.resumable && least.entry.isBeingRead()) {
        spared.add(least);
      } else {
        victims.add(least);
        room +=
            cost(least.size()) + (least.entry.blockCount() == 1 ? cost(least.entry.headSize) : 0);
      }
    }
    spared.forEach(ranking::add);
    boolean admitted = room >= needed && policy.displaces(newcomer, victims);
    victims.forEach(admitted ? victim -> evict(victim, false) : ranking::add);
    return admitted;
  }

  private boolean isOutranked(Block newcomer) {
    return budget - used().bytes() < cost(newcomer.size())
        && leastValue() >= policy.value(newcomer);
  }

  private void shrinkToBudget() {
    while (used().bytes() > budget) {
      evict(Objects.requireNonNull(ranking.least()), true);
    }
  }

  private void evict(Block block, boolean despiteReaders) {
    Entry entry = block.entry;
    if (entry.listed) {
      listeners.forEach(listener -> listener.evicting(entry, block.index, block));
    }
    if (!entry.resumable || entry.blockCount() == 1) {
      remove(entry);
      if (!despiteReaders && !entry.resumable && entry.isBeingRead() && retired.contains(entry)) {
        ranking.add(block); // A reader on another thread has come since the block was chosen.
      } else {
        free(block);
      }
      return;
    }
    boolean wasComplete = entry.isComplete();
    free(block);
    hot.cool(entry);
    if (wasComplete && entry.listed) {
      changed(entry.key);
    }
  }

  private void free(Block block) {
    Entry entry = block.entry;
    if (entry.block(block.index) != block) {
      return;
    }
    entry.set(block.index, null);
    ranking.remove(block);
    bytes.remove(entry.id, block.index);
    used.addAndGet(-cost(block.size()));
    if (entry.blockCount() == 0) {
      hot.forget(entry);
      if (!retired.isEmpty()) {
        retired.remove(entry);
      }
      bytes.remove(entry.id, HEAD);
      used.addAndGet(-cost(entry.headSize));
    }
  }

  private void changed(String key) {
    listeners.forEach(listener -> listener.changed(key));
  }

  private static long cost(int size) {
    return (long) size + EhcacheBlockStore.OVERHEAD;
  }
}
