package covey.cache.replace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReplacementTest {
  private record Sample(long digest, long lastUsedAt, long objectSize, Role role)
      implements EvictionCandidate {
    @Override
    public int size() {
      return (int) objectSize;
    }
  }

  private final FrequencyTable counts = new FrequencyTable();
  private final BottleneckEstimator bottleneck = new BottleneckEstimator();
  private long keys;

  private EvictionCandidate copy(double count, long size, Role role) {
    counts.set(++keys, count);
    return new Sample(keys, keys, size, role);
  }

  private double lead(Replacement policy, EvictionCandidate one, EvictionCandidate other) {
    Policy created = policy.create(counts, bottleneck);
    return created.value(one) - created.value(other);
  }

  @Test
  void theDefaultTradesCountForTheRootOfSizeAndTakesASpareAtATenth() {
    EvictionCandidate plain = copy(10, 1000, Role.SOLE);

    assertThat(lead(Replacement.BALANCED, plain, copy(20, 4000, Role.MASTER)))
        .isBetween(-1e-9, 1e-9);
    assertThat(lead(Replacement.BALANCED, plain, copy(100, 1000, Role.SPARE)))
        .isBetween(-1e-9, 1e-9);
  }

  @Test
  void eachPolicyHasItsOwnPreference() {
    EvictionCandidate smallOldMaster = copy(10, 1000, Role.SOLE);
    EvictionCandidate largeHotSpare = copy(12, 1_000_000, Role.SPARE);

    assertThat(
            Stream.of(Replacement.values()).filter(p -> lead(p, largeHotSpare, smallOldMaster) > 0))
        .containsExactly(Replacement.LRU, Replacement.LFU_AGING);
  }

  @Test
  void glfuRefusesASmallNewcomerThatWouldCostMoreBytesThanItSaves() {
    Policy glfu = Replacement.GLFU.create(counts, bottleneck);
    List<EvictionCandidate> victim = List.of(copy(5, 100_000, Role.SOLE));

    assertThat(glfu.displaces(copy(10, 1000, Role.SOLE), victim)).isFalse();
    assertThat(glfu.displaces(copy(10, 60_000, Role.SOLE), victim)).isTrue();
  }

  @Test
  void adaptiveSparesWhicheverIsLoaded() {
    EvictionCandidate costly = copy(10, 1000, Role.SOLE);
    EvictionCandidate cheap = copy(20, 1000, Role.SOLE);
    EvictionCandidate spare = copy(400, 1000, Role.SPARE);
    counts.cost(costly.digest(), 16_000);
    IntStream.range(0, 10_000).forEach(i -> bottleneck.originAnswered(1000));

    for (int second = 0; second < 30; second++) {
      IntStream.range(0, 50).forEach(i -> bottleneck.originAnswered(8000));
      bottleneck.step(0.1);
    }
    assertThat(lead(Replacement.ADAPTIVE, costly, cheap)).isPositive();
    assertThat(lead(Replacement.ADAPTIVE, spare, cheap)).isNegative();

    IntStream.range(0, 60).forEach(second -> bottleneck.step(1));
    assertThat(lead(Replacement.ADAPTIVE, costly, cheap)).isNegative();
    assertThat(lead(Replacement.ADAPTIVE, spare, costly)).isPositive();
  }

  @Test
  void countsHalveWhileScoresStandStill() {
    counts.add(7, 12);
    double score = counts.score(7);

    counts.age(2);

    assertThat(counts.count(7)).isBetween(2.999, 3.001);
    assertThat(counts.score(7)).isEqualTo(score);
  }

  @Test
  void aFloodOfKeysDisplacesOnlyLowerCountsAndGrowingLosesNone() {
    LongStream.rangeClosed(1, 1000).forEach(hot -> counts.add(hot, 4));
    LongStream.range(10_000, 500_000).forEach(once -> counts.add(once, 1));
    counts.fit(1_000_000);

    assertThat(LongStream.rangeClosed(1, 1000)).allMatch(hot -> counts.count(hot) > 3.9);
    assertThat(LongStream.range(10_000, 500_000).filter(once -> counts.count(once) > 0).count())
        .isLessThan(20_000);
  }
}
