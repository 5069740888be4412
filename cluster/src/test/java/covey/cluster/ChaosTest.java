package covey.cluster;

import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Whatever the network and the nodes suffer, every request ends, a response holds the bytes of the
 * one edition that it names, and no node serves an edition after confirming its purge.
 */
class ChaosTest {
  static LongStream seeds() {
    Long only = Long.getLong("seed");
    return only == null ? LongStream.range(0, Long.getLong("seeds", 200)) : LongStream.of(only);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void thePromisesHold(long seed) {
    try {
      new Schedule(seed).run();
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("Repeat with -Dseed=" + seed + ": " + e, e);
    }
  }
}
