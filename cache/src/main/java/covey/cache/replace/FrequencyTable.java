package covey.cache.replace;

import covey.cache.Digest;

/**
 * How often keys are asked for, whether or not they are stored, and what they cost the origin.
 *
 * <p>Counts halve as accesses accumulate, yet nothing ever goes through them. A count is kept as a
 * <em>score</em>, its base-2 logarithm plus a clock that counts half-lives. Aging only advances the
 * clock, so scores stand still, and so does any ranking by them.
 *
 * <p>The table has sets of eight slots, and a new key takes the slot of the lowest score in its
 * set. It is cut into segments, which grow a few at a time. One thread at a time may change it.
 * Others may read, and may then see an older count, or rarely another key's.
 */
public final class FrequencyTable {
  /** The score of a key that is not counted; lower than any other. */
  private static final double UNKNOWN = -64;

  private static final int WAYS = 8;
  private static final int SEGMENTS = 64;
  private static final int LEAST_SLOTS = 1 << 14;
  private static final int DOUBLED_BELOW = 1 << 18;
  private static final int MOST_SLOTS = 1 << 26;
  private static final int SLOTS_MOVED_AT_ONCE = 1 << 17;
  private static final double LN_2 = Math.log(2);

  // A set lies in one piece: its digests, its scores, and a byte for each cost. That is the
  // logarithm of microseconds in quarters, or 0 if unknown.
  private static final int SCORES = WAYS;
  private static final int COSTS = 2 * WAYS;
  private static final int SET = COSTS + 1;

  private final long[][] segments = new long[SEGMENTS][LEAST_SLOTS / SEGMENTS / WAYS * SET];

  /** The size that the table has, or is growing to. */
  private int slots = LEAST_SLOTS;

  private int grownSegments = SEGMENTS;
  private double clock;

  public static double log2(double value) {
    return Math.log(value) / LN_2;
  }

  public double clock() {
    return clock;
  }

  public void age(double halfLives) {
    clock += halfLives;
  }

  public double score(long digest) {
    long[] segment = segmentOf(digest);
    int slot = find(segment, digest);
    return slot < 0 ? UNKNOWN : scoreAt(segment, slot);
  }

  /** The aged count; 0 if the key is not counted. */
  public double count(long digest) {
    long[] segment = segmentOf(digest);
    int slot = find(segment, digest);
    return slot < 0 ? 0 : Math.exp((scoreAt(segment, slot) - clock) * LN_2);
  }

  public void add(long digest, double accesses) {
    set(digest, count(digest) + accesses);
  }

  public void set(long digest, double count) {
    if (count > 0) {
      long[] segment = segmentOf(digest);
      segment[claim(segment, digest) + SCORES] = Double.doubleToRawLongBits(log2(count) + clock);
    }
  }

  /** How long the origin took to answer, to within a fifth; 0 if that is not known. */
  public long costMicros(long digest) {
    long[] segment = segmentOf(digest);
    int slot = find(segment, digest);
    long cost = slot < 0 ? 0 : costAt(segment, slot);
    return cost == 0 ? 0 : Math.round(Math.pow(2, cost / 4.0));
  }

  public void cost(long digest, long micros) {
    long[] segment = segmentOf(digest);
    int slot = micros > 0 ? find(segment, digest) : -1;
    if (slot >= 0) {
      setCost(
          segment,
          slot,
          Math.max(1, Math.min(Byte.MAX_VALUE, Math.round(4 * log2((double) micros)))));
    }
  }

  /** Makes room to count three keys for each object that the node holds, or a part of that room. */
  public void fit(long objects) {
    if (grownSegments == SEGMENTS && slots < 3 * objects && slots < MOST_SLOTS) {
      // Doubling a large table would leave it at a hundred bytes an object.
      slots += slots < DOUBLED_BELOW ? slots : slots / 4;
      grownSegments = 0;
    }
    for (int moved = 0; moved < SLOTS_MOVED_AT_ONCE && grownSegments < SEGMENTS; grownSegments++) {
      moved += segments[grownSegments].length / SET * WAYS;
      segments[grownSegments] = grown(segments[grownSegments]);
    }
  }

  private long[] grown(long[] old) {
    long[] segment = new long[slots / SEGMENTS / WAYS * SET];
    for (int first = 0; first < old.length; first += SET) {
      for (int from = first; from < first + WAYS && old[from] != 0; from++) {
        int slot = claim(segment, old[from]);
        segment[slot + SCORES] = old[from + SCORES];
        setCost(segment, slot, costAt(old, from));
      }
    }
    return segment;
  }

  private long[] segmentOf(long digest) {
    return segments[Digest.slot(digest, SEGMENTS)];
  }

  private static int firstOfSet(long[] segment, long digest) {
    return Digest.slot(digest, segment.length / SET * SEGMENTS) / SEGMENTS * SET;
  }

  private static int find(long[] segment, long digest) {
    int first = firstOfSet(segment, digest);
    for (int slot = first; slot < first + WAYS; slot++) {
      if (segment[slot] == digest) {
        return slot;
      }
    }
    return -1;
  }

  private static int claim(long[] segment, long digest) {
    int first = firstOfSet(segment, digest);
    int least = first;
    for (int slot = first; slot < first + WAYS; slot++) {
      // Slots fill in order and never empty, so the key cannot lie beyond a free one.
      if (segment[slot] == digest || segment[slot] == 0) {
        least = slot;
        break;
      }
      least = scoreAt(segment, slot) < scoreAt(segment, least) ? slot : least;
    }
    if (segment[least] != digest) {
      segment[least] = digest;
      setCost(segment, least, 0);
    }
    return least;
  }

  private static double scoreAt(long[] segment, int slot) {
    return Double.longBitsToDouble(segment[slot + SCORES]);
  }

  private static long costAt(long[] segment, int slot) {
    int way = slot % SET;
    return (segment[slot - way + COSTS] >>> (way * Byte.SIZE)) & 0xFF;
  }

  private static void setCost(long[] segment, int slot, long cost) {
    int way = slot % SET;
    segment[slot - way + COSTS] ^= (costAt(segment, slot) ^ cost) << (way * Byte.SIZE);
  }
}
