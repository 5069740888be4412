package covey.cache.store;

import covey.cache.Digest;
import covey.cache.http.SelectingHeaders;
import covey.cache.http.Variant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Entries by key, the latest fetched first. One thread writes; others read without a lock. */
final class Index {
  /**
   * An entry, its first block's record and its share of the tables as they grow, without its text.
   */
  private static final int HEAP_PER_ENTRY = 360;

  /** So much of the heap is part of what any node needs beside its memory budget. */
  private static final long FREE_OF_CHARGE = 32 << 20;

  private final StripedMap<String, Entry> latest = new StripedMap<>();
  private final AtomicLong heapBytes = new AtomicLong();

  /** What the index takes of the memory budget. */
  long charge() {
    return charge(heapBytes.get());
  }

  /** How much more it would take with a new entry. */
  long charge(Entry added) {
    return charge(heapBytes.get() + heapSize(added)) - charge();
  }

  /** The collector needs half as much again as is alive. */
  private static long charge(long alive) {
    return Math.max(0, alive * 3 / 2 - FREE_OF_CHARGE);
  }

  private static int heapSize(Entry entry) {
    int size = HEAP_PER_ENTRY + entry.key.length();
    for (String value : entry.variant.values()) {
      size += value.length();
    }
    return size;
  }

  /** Stops counting an entry. Its variant may then change, before it is placed again. */
  void discount(Entry entry) {
    heapBytes.addAndGet(-heapSize(entry));
  }

  @Nullable Entry first(String key) {
    return latest.get(key);
  }

  @Nullable Entry find(String key, SelectingHeaders request) {
    Entry fallback = null;
    for (Entry entry = first(key); entry != null; entry = entry.next) {
      Variant variant = entry.variant;
      if (!variant.varies()) {
        fallback = fallback == null ? entry : fallback;
      } else if (variant.suits(request)) {
        return entry;
      }
    }
    return fallback;
  }

  /** The key that has a digest, if it is here. */
  @Nullable String keyOf(long digest) {
    Entry entry = latest.get(new Probe(digest));
    return entry == null ? null : entry.key;
  }

  /** Finds a key without a second table: half of a digest is the key's hash code. */
  private record Probe(long digest) {
    @Override
    public int hashCode() {
      return (int) (digest >>> 32);
    }

    @Override
    @SuppressWarnings("EqualsWrongThing")
    public boolean equals(@Nullable Object other) {
      return other instanceof String key && Digest.of(key) == digest;
    }
  }

  List<Entry> all(String key) {
    List<Entry> entries = new ArrayList<>(1);
    for (Entry entry = first(key); entry != null; entry = entry.next) {
      entries.add(entry);
    }
    return entries;
  }

  /** Adds an entry, or moves it to suit its time. A key's only entry never drops out of sight. */
  void place(Entry entry) {
    heapBytes.addAndGet(heapSize(entry));
    Entry second = entry.next;
    if (first(entry.key) == entry && (second == null || second.askedAt <= entry.askedAt)) {
      return;
    }
    unlink(entry);
    Entry first = first(entry.key);
    if (first == null || first.askedAt <= entry.askedAt) {
      entry.next = first;
      latest.put(entry.key, entry);
      return;
    }
    Entry before = first;
    for (Entry next = first.next; next != null && next.askedAt > entry.askedAt; next = next.next) {
      before = next;
    }
    entry.next = before.next;
    before.next = entry;
  }

  void remove(Entry entry) {
    discount(entry);
    unlink(entry);
  }

  private void unlink(Entry entry) {
    if (first(entry.key) == entry) {
      Entry second = entry.next;
      if (second == null) {
        latest.remove(entry.key);
      } else {
        latest.put(entry.key, second);
      }
      return;
    }
    for (Entry before = first(entry.key); before != null; before = before.next) {
      if (before.next == entry) {
        before.next = entry.next;
        return;
      }
    }
  }

  Iterator<String> keys() {
    return latest.keys();
  }

  int size() {
    return latest.size();
  }
}
