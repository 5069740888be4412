package covey.app.node;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class HeapPacerTest {
  private final HeapPacer pacer = new HeapPacer();

  @Test
  void aLargeIndexAtRestStartsNoFurtherCycle() {
    assertThat(cyclesAt(800, 800, 810, 900, 1040)).containsExactly(800);
  }

  @Test
  void garbageIsMeasuredFromWhatTheLastCycleLeft() {
    assertThat(cyclesAt(40, 100, 100, 60, 20, 70, 80)).containsExactly(100, 80);
  }

  private long[] cyclesAt(long... mebibytes) {
    return LongStream.of(mebibytes).filter(used -> pacer.isDue(used << 20)).toArray();
  }
}
