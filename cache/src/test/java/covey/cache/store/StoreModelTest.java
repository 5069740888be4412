package covey.cache.store;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.http.StoredResponse;
import covey.cache.replace.Policy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random operations on a store, beside a model that has no budget. The store may hold less than the
 * model, but nothing else, and only after it has run out of room.
 */
class StoreModelTest {
  private static final int[] LENGTHS = {0, 700, 40_000, Blocks.SIZE, 2 * Blocks.SIZE + 9};
  private static final int STEPS = 400;

  private static final class Held {
    final Set<Integer> blocks = new HashSet<>();
    Sample sample;
    long usedAt;

    Held(Sample sample) {
      this.sample = sample;
    }
  }

  private final Map<Long, Held> model = new LinkedHashMap<>();
  private final Map<Entry, Sample> readers = new LinkedHashMap<>();
  private final List<Sample> fetched = new ArrayList<>();
  private Random random;
  private Store store;
  private long now;

  static LongStream seeds() {
    return LongStream.rangeClosed(1, Long.getLong("seeds", 12));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void behavesLikeItsModel(long seed) {
    random = new Random(seed);
    ByteSize budget = ByteSize.kibibytes(seed % 4 == 0 ? 32_768 : 600 + random.nextInt(1500));
    try (BlockStore bytes = seed % 2 == 0 ? new HeapBlockStore() : new EhcacheBlockStore(budget)) {
      store = new Store(bytes, budget, ByteSize.kibibytes(600), Policy.LRU);
      fetched.add(newVersion());
      for (int i = 0; i < STEPS; i++) {
        now += 1 + random.nextInt(400_000_000);
        long room = budget.bytes() - store.used().bytes();
        step(fetched.get(Math.max(0, fetched.size() - 1 - random.nextInt(12))));
        assertThat(store.used().bytes()).isBetween(0L, budget.bytes());
        forgetEvicted(room < 3 * Blocks.SIZE);
        compare();
      }
      readers.keySet().forEach(Entry::release);
      fetched.forEach(sample -> new BanSweeper(store).ban(Ban.ofKey(sample.key()), 0));
      store.upkeep(now);
      assertThat(store.used().bytes()).isZero();
      assertThat(store.objects()).isZero();
    }
  }

  private void step(Sample sample) {
    switch (random.nextInt(12)) {
      case 0, 1, 2 -> {
        Sample fresh = newVersion();
        fetched.add(fresh);
        IntStream.range(0, fresh.blockCount()).forEach(index -> put(fresh, index));
      }
      case 3, 4 -> put(sample, random.nextInt(sample.blockCount()));
      case 5 -> confirm(sample.confirmedAt(now, random.nextInt(30_000)));
      case 6 -> {
        new BanSweeper(store).ban(Ban.ofKey(sample.key()), 0);
        model.values().removeIf(held -> held.sample.key().equals(sample.key()));
      }
      case 7 -> startOrStopReading(sample);
      case 8 -> store.upkeep(now);
      default -> {
        Entry entry = sample.find(store);
        if (entry != null) {
          store.touch(entry, now);
          store.touch(entry, now);
          model.get(sample.head().version()).usedAt = now;
        }
      }
    }
  }

  private Sample newVersion() {
    int length = LENGTHS[random.nextInt(LENGTHS.length)];
    Sample sample =
        Sample.of("key" + random.nextInt(5), now + 1, length).in("l" + random.nextInt(3));
    return random.nextInt(3) == 0 ? sample.withoutValidator() : sample;
  }

  private void put(Sample sample, int index) {
    boolean admissible = model.containsKey(sample.head().version()) || supersede(sample);
    if (sample.put(store, index, now)) {
      assertThat(admissible).as("an outdated version got in").isTrue();
      Held held = model.computeIfAbsent(sample.head().version(), version -> new Held(sample));
      held.usedAt = held.blocks.add(index) ? now : held.usedAt;
      assertThat(sample.find(store).has(index)).isTrue();
    } else if (admissible && sample.head().isResumable()) {
      assertThat(store.budget().bytes() - store.used().bytes()).isLessThan(2 * Blocks.SIZE);
    }
  }

  private void confirm(Sample confirmed) {
    store.update(confirmed.key(), confirmed.head());
    Held held = model.get(confirmed.head().version());
    if (supersede(confirmed) && held != null) {
      held.sample = confirmed;
    }
  }

  private boolean supersede(Sample sample) {
    StoredResponse head = sample.head();
    Predicate<Held> rival =
        held ->
            held.sample.key().equals(sample.key())
                && held.sample.head().variant().equals(head.variant())
                && held.sample.head().version() != head.version();
    model.values().removeIf(rival.and(held -> held.sample.head().askedAt() <= head.askedAt()));
    return model.values().stream().noneMatch(rival);
  }

  private void startOrStopReading(Sample sample) {
    Entry entry = sample.find(store);
    if (readers.size() > 1) {
      Entry first = readers.keySet().iterator().next();
      readers.remove(first);
      first.release();
    } else if (entry != null && readers.put(entry, sample) == null) {
      entry.retain();
    }
  }

  /** Takes the evictions over into the model, checking that they hit the least recently used. */
  private void forgetEvicted(boolean wasShortOfRoom) {
    long newestEvicted = Long.MIN_VALUE;
    for (Held held : model.values()) {
      Entry entry = held.sample.find(store);
      if (held.blocks.removeIf(index -> entry == null || !entry.has(index))) {
        assertThat(wasShortOfRoom).as("evicted with room to spare").isTrue();
        newestEvicted = Math.max(newestEvicted, held.usedAt == now ? 0 : held.usedAt);
      }
    }
    model.values().removeIf(held -> held.blocks.isEmpty());
    for (Held held : model.values()) {
      if (!readers.containsKey(held.sample.find(store))) {
        assertThat(held.usedAt).isGreaterThanOrEqualTo(newestEvicted);
      }
    }
  }

  private void compare() {
    List<Entry> listed = new ArrayList<>();
    store.keys().forEachRemaining(key -> listed.addAll(store.entries(key)));
    assertThat(listed).hasSameSizeAs(model.values());
    for (Held held : model.values()) {
      Entry entry = held.sample.find(store);
      assertThat(store.head(entry)).isEqualTo(held.sample.head());
      assertThat(entry.blockCount()).isEqualTo(held.blocks.size());
      if (!held.sample.head().isResumable()) {
        assertThat(held.blocks).allMatch(index -> index < held.blocks.size(), "has no gap");
      }
      assertThat(store.entries(entry.key()))
          .isSortedAccordingTo(Comparator.comparingLong(other -> -other.askedAt));
      if (random.nextInt(4) == 0) {
        compareBytes(entry, held.sample);
      }
    }
    readers.forEach(this::compareBytes);
  }

  private void compareBytes(Entry entry, Sample sample) {
    int index = random.nextInt(sample.blockCount());
    assertThat(store.read(entry, index)).isEqualTo(entry.has(index) ? sample.block(index) : null);
  }
}
