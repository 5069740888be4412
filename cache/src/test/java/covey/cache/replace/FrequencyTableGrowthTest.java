package covey.cache.replace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class FrequencyTableGrowthTest {
  @Test
  void countsAndCostsStayAsTheyAreWhileTheTableGrowsInSteps() {
    FrequencyTable table = new FrequencyTable();
    long[] digests = new SplittableRandom(1).longs(1000).toArray();
    for (int i = 0; i < digests.length; i++) {
      table.set(digests[i], 1 << (i % 10));
      table.cost(digests[i], 2L << (i % 20));
    }
    for (int step = 0; step < 30; step++) {
      table.fit(300_000);
      for (int i = 0; i < digests.length; i++) {
        assertThat(Math.round(table.count(digests[i]))).isEqualTo(1L << (i % 10));
        assertThat(table.costMicros(digests[i])).isEqualTo(2L << (i % 20));
      }
    }

    new SplittableRandom(2).longs(300_000).forEach(digest -> table.add(digest, 1));
    assertThat(new SplittableRandom(2).longs(300_000).filter(d -> table.count(d) > 0).count())
        .isGreaterThan(299_000);
  }
}
