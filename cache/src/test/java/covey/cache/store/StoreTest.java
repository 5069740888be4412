package covey.cache.store;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.message.Response;
import covey.cache.replace.Policy;
import covey.cache.replace.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreTest {
  private static final int BLOCK = Blocks.SIZE;
  private static final long LATER = Duration.ofMinutes(2).toNanos();

  /** Four full blocks and their heads fit. */
  private static final ByteSize BUDGET = ByteSize.kibibytes(1024 + 16);

  private final BlockStore cold = new EhcacheBlockStore(BUDGET);
  private final Store store = new Store(cold, BUDGET, ByteSize.kibibytes(300), Policy.LRU);

  @AfterEach
  void close() {
    cold.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, BLOCK - 1, BLOCK, BLOCK + 1, 4 * BLOCK})
  void givesBackWhatWasPutAndThenTheRoom(int length) {
    Sample sample = Sample.of("a", 1, length);
    Entry entry = sample.fill(store, 1);
    assertThat(store.head(entry)).isEqualTo(sample.head());
    assertWhole(entry, sample);
    assertThat(store.used().bytes()).isGreaterThan(length);

    new BanSweeper(store).ban(Ban.ofKey("a"), 0);
    assertThat(store.latest("a")).isNull();
    assertThat(store.used().bytes()).isZero();
  }

  @Test
  void evictsWhatWasUsedLongestAgo() {
    fillWith("a", "b", "c", "d");
    store.touch(store.latest("a"), 10);
    Sample.of("e", 5, BLOCK).fill(store, 11);
    assertThat(store.keys()).toIterable().containsExactlyInAnyOrder("a", "c", "d", "e");
  }

  @Test
  void aNewcomerOfLessValueEvictsNothing() {
    fillWith("a", "b", "c", "d");
    assertThat(Sample.of("e", 5, BLOCK).put(store, 0, 0)).isFalse();
    Sample.of("f", 6, BLOCK).fill(store, 11);
    assertThat(store.keys()).toIterable().containsExactlyInAnyOrder("b", "c", "d", "f");
  }

  @Test
  void aResumableBodyLosesItsEndFirstAndTheListenerSeesThat() {
    Entry entry = Sample.of("a", 1, 4 * BLOCK).fill(store, 1);
    List<String> changes = new ArrayList<>();
    store.listen(
        new StoreListener() {
          @Override
          public void changed(String key) {
            changes.add(key + " " + store.latest(key).isComplete());
          }
        });
    Sample.of("b", 2, BLOCK).fill(store, 2);
    assertThat(entry.storedUntil(new Span(0, 4 * BLOCK))).isEqualTo(3 * BLOCK);
    assertThat(changes).containsExactly("a false", "b true");
  }

  @Test
  void aMissingBlockOfAnOldEntryCountsAsNew() {
    Sample old = Sample.of("old", 9, 2 * BLOCK);
    old.put(store, 1, 0);
    fillWith("a", "b", "c");
    assertThat(old.find(store).missingUntil(old.head().body())).isEqualTo(BLOCK);
    assertWhole(old.fill(store, 10), old);
    assertThat(store.latest("a")).isNull();
  }

  @Test
  void aBodyWithoutAValidatorIsEvictedWhole() {
    Sample.of("a", 1, 4 * BLOCK).withoutValidator().fill(store, 1);
    Sample.of("b", 2, BLOCK).fill(store, 2);
    assertThat(store.latest("a")).isNull();
    assertThat(store.used().bytes()).isLessThan(2 * BLOCK);
  }

  @Test
  void nothingStaysOfABodyWithoutAValidatorThatDoesNotFit() {
    assertThat(Sample.of("a", 1, 7 * BLOCK).withoutValidator().fill(store, 1)).isNull();
    assertThat(store.used().bytes()).isZero();
  }

  @Test
  void aBodyThatCannotBeResumedIsNotEvictedUnderItsReader() {
    Sample sample = Sample.of("a", 1, 3 * BLOCK).withoutValidator();
    Entry entry = sample.fill(store, 1);
    entry.retain();
    Sample.of("b", 2, BLOCK).fill(store, 2);
    Sample.of("c", 3, BLOCK).fill(store, 3);
    assertWhole(entry, sample);
    assertThat(store.keys()).toIterable().containsExactlyInAnyOrder("a", "c");

    entry.release();
    Sample.of("d", 4, BLOCK).fill(store, 4);
    assertThat(store.keys()).toIterable().containsExactlyInAnyOrder("c", "d");
  }

  @Test
  void eachRequestFindsItsOwnVariant() {
    Entry english = Sample.of("a", 1, 10).in("en").fill(store, 1);
    Entry french = Sample.of("a", 2, 10).in("fr").fill(store, 2);
    assertThat(store.find("a", Sample.speaking("en"))).isSameAs(english);
    assertThat(store.find("a", Sample.speaking("fr"))).isSameAs(french);
    assertThat(store.find("a", Sample.speaking("de"))).isNull();
    new BanSweeper(store).ban(Ban.ofKey("a"), 0);
    assertThat(store.entries("a")).isEmpty();
  }

  @Test
  void variantsAreBoundedAndTheNewestStays() {
    for (int i = 1; i <= 40; i++) {
      assertThat(Sample.of("a", i, 10).in("l" + i).fill(store, 1)).isNotNull();
    }
    assertThat(store.entries("a")).hasSize(32);
  }

  @Test
  void aLaterFetchSupersedesItsVariantAndAnEarlierOneIsRefused() {
    Entry french = Sample.of("a", 1, 10).in("fr").fill(store, 1);
    Sample.of("a", 2, 10).in("en").fill(store, 2);
    Entry english = Sample.of("a", 4, 10).in("en").fill(store, 3);
    assertThat(Sample.of("a", 3, 10).in("en").put(store, 0, 4)).isFalse();
    assertThat(store.entries("a")).containsExactly(english, french);

    store.update("a", Sample.of("a", 5, 10).in("en").head());
    assertThat(store.entries("a")).containsExactly(french);
  }

  @Test
  void aConfirmationReplacesTheHeadAndALateOneDoesNot() {
    Sample sample = Sample.of("a", 1, 10);
    Entry entry = heat(sample.fill(store, 1), 1);
    StoredResponse confirmed = sample.confirmedAt(9, 5).head();
    store.update("a", confirmed);
    store.update("a", sample.confirmedAt(8, 5).head());
    assertThat(store.head(entry)).isEqualTo(confirmed);
    assertThat(entry.freshUntil()).isEqualTo(confirmed.freshUntil());
  }

  @Test
  void learningTheLengthCompletesABodyAndKeepsALaterHead() {
    Sample sample = Sample.of("a", 1, 10);
    StoredResponse later = sample.confirmedAt(9, 5).head();
    store.put(
        "a",
        new EncodedHead(later.withLength(Response.UNKNOWN_LENGTH)),
        0,
        sample.block(0),
        1,
        Role.SOLE);
    assertThat(sample.find(store).isComplete()).isFalse();
    store.update("a", sample.head());
    assertWhole(sample.find(store), sample);
    assertThat(store.head(sample.find(store))).isEqualTo(later);
  }

  @Test
  void whatMayNotBeSharedIsNotKept() {
    Sample sample = Sample.of("a", 1, 10).in("en");
    assertThat(sample.refusedAt(1).put(store, 0, 1)).isFalse();
    sample.fill(store, 1);
    store.update("a", sample.refusedAt(2).head());
    assertThat(store.entries("a")).isEmpty();
  }

  @Test
  void aReaderFinishesARemovedEntryAndThenItsRoomIsFreed() {
    Sample sample = Sample.of("a", 1, 2 * BLOCK);
    Entry entry = sample.fill(store, 1);
    entry.retain();
    new BanSweeper(store).ban(Ban.ofKey("a"), 0);
    store.upkeep(2);
    assertThat(store.latest("a")).isNull();
    assertWhole(entry, sample);

    entry.release();
    store.upkeep(3);
    assertThat(store.read(entry, 0)).isNull();
    assertThat(store.used().bytes()).isZero();
  }

  @Test
  void upkeepKeepsPaceWithEntriesThatComeAndGo() {
    for (int version = 1; version < 100; version++) {
      store.touch(Sample.of("a", version, 10).fill(store, version), version);
    }
    assertThat(isHot(heat(store.latest("a"), 100))).isTrue();
  }

  @Test
  void aHotObjectMovesAndGivesWayOnlyOnceIdle() {
    Sample sample = Sample.of("a", 1, BLOCK);
    Entry first = sample.fill(store, 1);
    Entry second = Sample.of("b", 2, BLOCK).fill(store, 1);
    ByteSize used = store.used();
    store.touch(first, 2);
    store.upkeep(2);
    assertThat(isHot(first)).isFalse();

    assertThat(isHot(heat(first, 3))).isTrue();
    assertThat(store.read(first, 0).isDirect()).isTrue();
    assertThat(store.head(first)).isSameAs(store.head(first));
    assertThat(isHot(heat(second, 4))).isFalse();
    assertWhole(first, sample);

    assertThat(isHot(heat(second, LATER))).isTrue();
    assertThat(isHot(first)).isFalse();
    assertWhole(first, sample);
    assertThat(store.used()).isEqualTo(used);
  }

  @Test
  void aBusyNewcomerDisplacesSoonerThanOneUsedTwice() {
    Entry first = heat(Sample.of("a", 1, BLOCK).fill(store, 1), 1);
    Entry second = Sample.of("b", 2, BLOCK).fill(store, 1);
    long soon = Duration.ofSeconds(3).toNanos();
    assertThat(isHot(heat(second, soon))).isFalse();

    for (int use = 0; use < 100; use++) {
      store.touch(second, soon);
    }
    assertThat(isHot(heat(second, soon))).isTrue();
    assertThat(isHot(first)).isFalse();
  }

  @Test
  void longKeysCannotFillTheHeap() {
    String padding = "x".repeat(60_000);
    for (int version = 1; version <= 1000; version++) {
      Sample sample = Sample.of(version + padding, version, 10);
      assertThat(sample.fill(store, version)).isNotNull();
      store.update(sample.key(), sample.in("en").confirmedAt(version + 1, 0).head());
      assertThat(store.used().bytes()).isLessThanOrEqualTo(BUDGET.bytes());
    }
    assertThat(store.objects() * padding.length()).isLessThan(24 << 20);

    store.resize(new ByteSize(0));
    assertThat(store.objects()).isZero();
    assertThat(store.used().bytes()).isZero();
  }

  @Test
  void aCrowdOfLargeObjectsBecomesHotAFewAtATime() {
    ByteSize room = ByteSize.mebibytes(32);
    Store roomy = new Store(new HeapBlockStore(), room, room, Policy.LRU);
    List<Entry> entries =
        LongStream.rangeClosed(1, 5)
            .mapToObj(i -> Sample.of("k" + i, i, 16 * BLOCK).fill(roomy, i))
            .toList();
    List<Long> hot = new ArrayList<>();
    for (long now : new long[] {10, 11, 12}) {
      entries.forEach(entry -> roomy.touch(entry, now));
      entries.forEach(entry -> roomy.touch(entry, now));
      roomy.upkeep(now);
      hot.add(entries.stream().filter(entry -> entry.hotHead != null).count());
    }

    assertThat(hot).containsExactly(2L, 4L, 5L);
  }

  @Test
  void anObjectTooLargeForTheHotTierDisplacesNothing() {
    Entry small = heat(Sample.of("a", 1, 10).fill(store, 1), 1);
    assertThat(isHot(heat(Sample.of("b", 2, 2 * BLOCK).fill(store, 2), LATER))).isFalse();
    assertThat(isHot(small)).isTrue();
  }

  @Test
  void aHotObjectThatLostABlockBecomesHotAgainAsAWhole() {
    Sample sample = Sample.of("hot", 9, BLOCK + 20_000);
    Entry entry = heat(sample.fill(store, 0), 0);
    fillWith("a", "b", "c");
    assertThat(entry.has(1)).isFalse();
    heat(sample.fill(store, 10), 10);
    assertThat(store.read(entry, 1).isDirect()).isTrue();
    assertWhole(entry, sample);
  }

  @Test
  void aLookupNeverMissesAnEntryWhileItIsConfirmed() {
    Sample sample = Sample.of("a", 1, 10);
    sample.fill(store, 1);
    var writer =
        CompletableFuture.runAsync(
            () -> {
              for (int time = 2; time < 5_000; time++) {
                store.update("a", sample.confirmedAt(time, 1).head());
              }
            });
    int misses = 0;
    while (!writer.isDone()) {
      misses += sample.find(store) == null ? 1 : 0;
    }
    writer.join();
    assertThat(misses).isZero();
  }

  /** One block for each key, at the times 1, 2, 3 and so on. */
  private void fillWith(String... keys) {
    for (int i = 0; i < keys.length; i++) {
      Sample.of(keys[i], i + 1, BLOCK).fill(store, i + 1);
    }
  }

  private Entry heat(Entry entry, long now) {
    store.touch(entry, now);
    store.touch(entry, now);
    store.upkeep(now);
    return entry;
  }

  private boolean isHot(Entry entry) {
    return cold.get(entry.id, 0) == null && store.read(entry, 0) != null;
  }

  private void assertWhole(Entry entry, Sample sample) {
    assertThat(entry.isComplete()).isTrue();
    for (int i = 0; i < sample.blockCount(); i++) {
      assertThat(store.read(entry, i)).isEqualTo(sample.block(i));
    }
  }
}
