package covey.cluster.placement;

import covey.cache.replace.Role;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.loop.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Picks the most valuable of a store's masters, a slice at a time so that requests go on. */
final class TopMasters {
  private static final int LONGEST = 100_000;
  private static final int KEYS_AT_ONCE = 2000;

  private record Ranked(Entry entry, double value) {}

  private final Loop loop;
  private final Store store;
  private final Predicate<Entry> eligible;
  private final Consumer<Deque<Entry>> then;
  private final Iterator<String> keys;
  private final Queue<Ranked> leastFirst =
      new PriorityQueue<>(Comparator.comparingDouble(Ranked::value));

  /** {@code then} gets the entries, the most valuable first. */
  TopMasters(Loop loop, Store store, Predicate<Entry> eligible, Consumer<Deque<Entry>> then) {
    this.loop = loop;
    this.store = store;
    this.eligible = eligible;
    this.then = then;
    this.keys = store.keys();
  }

  void run() {
    for (int left = KEYS_AT_ONCE; left > 0 && keys.hasNext(); left--) {
      for (Entry entry : store.entries(keys.next())) {
        if (entry.role() != Role.SPARE && eligible.test(entry)) {
          leastFirst.add(new Ranked(entry, store.valueOf(entry)));
        }
        if (leastFirst.size() > LONGEST) {
          leastFirst.remove();
        }
      }
    }
    if (keys.hasNext()) {
      loop.schedule(Duration.ofMillis(1), this::run);
      return;
    }
    Deque<Entry> best = new ArrayDeque<>();
    while (!leastFirst.isEmpty()) {
      best.addFirst(leastFirst.remove().entry);
    }
    then.accept(best);
  }
}
