package covey.redirect.allocation;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * The bytes that a cache would serve if it held the most asked objects, the last of them in part.
 * Counts only grow, so a change touches just the objects added and those that they push out.
 */
final class Knapsack {
  private record Item(String name, long count, long heldBytes) {}

  private final long capacity;
  private final Map<String, Item> items = new HashMap<>();
  private final NavigableSet<Item> held =
      new TreeSet<>(Comparator.comparingLong(Item::count).thenComparing(Item::name));
  private long usedBytes;

  Knapsack(long capacity) {
    this.capacity = capacity;
  }

  /** How many more bytes would be served with these requests added. */
  double gain(Map<String, Integer> asked, Map<String, Long> sizes) {
    Deque<Item> replaced = new ArrayDeque<>();
    double gain = change(asked, sizes, replaced);
    replaced.forEach(item -> put(item, new ArrayDeque<>(1)));
    return gain;
  }

  void add(Map<String, Integer> asked, Map<String, Long> sizes) {
    change(asked, sizes, new ArrayDeque<>());
  }

  private double change(Map<String, Integer> asked, Map<String, Long> sizes, Deque<Item> replaced) {
    double gain = 0;
    for (Map.Entry<String, Integer> more : asked.entrySet()) {
      String name = more.getKey();
      long size = Math.min(capacity, sizes.getOrDefault(name, 0L));
      gain += put(new Item(name, item(name).count() + more.getValue(), size), replaced);
    }
    while (usedBytes > capacity) {
      Item least = held.first();
      long left = Math.max(0, least.heldBytes() - (usedBytes - capacity));
      gain += put(new Item(least.name(), least.count(), left), replaced);
    }
    return gain;
  }

  private Item item(String name) {
    Item known = items.get(name);
    return known == null ? new Item(name, 0, 0) : known;
  }

  private double put(Item item, Deque<Item> replaced) {
    Item old = item(item.name());
    replaced.push(old);
    held.remove(old);
    if (item.count() == 0) {
      items.remove(item.name());
    } else {
      items.put(item.name(), item);
    }
    if (item.heldBytes() > 0) {
      held.add(item);
    }
    usedBytes += item.heldBytes() - old.heldBytes();
    return (double) item.count() * item.heldBytes() - (double) old.count() * old.heldBytes();
  }
}
