package covey.cluster.transport;

import java.util.BitSet;

/** Lets each of one sender's counters pass once, in any order, unless it is far behind. */
final class ReplayWindow {
  /** Wide, since a sender has one counter for all its receivers. */
  static final int WIDTH = 1 << 16;

  private final BitSet seen = new BitSet(WIDTH);
  private final long floor;
  private long highest;

  /** Nothing up to the floor will pass. */
  ReplayWindow(long floor) {
    this.floor = floor;
    this.highest = floor;
  }

  boolean admit(long counter) {
    if (counter <= floor || counter <= highest - WIDTH) {
      return false;
    }
    if (counter > highest) {
      for (long step = Math.min(counter - highest, WIDTH) - 1; step >= 0; step--) {
        seen.clear(slot(counter - step));
      }
      highest = counter;
    }
    boolean fresh = !seen.get(slot(counter));
    seen.set(slot(counter));
    return fresh;
  }

  private static int slot(long counter) {
    return (int) (counter & (WIDTH - 1));
  }
}
