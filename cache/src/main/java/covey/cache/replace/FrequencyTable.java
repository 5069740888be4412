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
 * set. One thread at a time may call it.
 */
public final class FrequencyTable {
  /** The score of a key that is not counted; lower than any other. */
  private static final double UNKNOWN = -64;

  private static final int WAYS = 8;
  private static final int LEAST_SLOTS = 1 << 14;
  private static final int DOUBLED_BELOW = 1 << 18;
  private static final int MOST_SLOTS = 1 << 26;
  private static final double LN_2 = Math.log(2);

  private long[] digests = new long[LEAST_SLOTS];
  private double[] scores = new double[LEAST_SLOTS];

  /** Quarters of the logarithm of microseconds; 0 if unknown. */
  private byte[] costs = new byte[LEAST_SLOTS];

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
    int slot = find(digest);
    return slot < 0 ? UNKNOWN : scores[slot];
  }

  /** The aged count; 0 if the key is not counted. */
  public double count(long digest) {
    int slot = find(digest);
    return slot < 0 ? 0 : Math.exp((scores[slot] - clock) * LN_2);
  }

  public void add(long digest, double accesses) {
    set(digest, count(digest) + accesses);
  }

  public void set(long digest, double count) {
    if (count > 0) {
      scores[claim(digest)] = log2(count) + clock;
    }
  }

  /** How long the origin took to answer, to within a fifth; 0 if that is not known. */
  public long costMicros(long digest) {
    int slot = find(digest);
    return slot < 0 || costs[slot] == 0 ? 0 : Math.round(Math.pow(2, costs[slot] / 4.0));
  }

  public void cost(long digest, long micros) {
    int slot = find(digest);
    if (slot >= 0 && micros > 0) {
      costs[slot] =
          (byte) Math.max(1, Math.min(Byte.MAX_VALUE, Math.round(4 * log2((double) micros))));
    }
  }

  /** Makes room to count three keys for each object that the node holds. */
  public void fit(long objects) {
    if (digests.length >= 3 * objects || digests.length >= MOST_SLOTS) {
      return;
    }
    long[] oldDigests = digests;
    double[] oldScores = scores;
    byte[] oldCosts = costs;
    // Doubling a large table would leave it at a hundred bytes an object.
    int more =
        oldDigests.length < DOUBLED_BELOW ? oldDigests.length : oldDigests.length / WAYS / 4 * WAYS;
    digests = new long[oldDigests.length + more];
    scores = new double[digests.length];
    costs = new byte[digests.length];
    for (int old = 0; old < oldDigests.length; old++) {
      if (oldDigests[old] != 0) {
        int slot = claim(oldDigests[old]);
        scores[slot] = oldScores[old];
        costs[slot] = oldCosts[old];
      }
    }
  }

  private int find(long digest) {
    int first = Digest.slot(digest, digests.length / WAYS) * WAYS;
    for (int slot = first; slot < first + WAYS; slot++) {
      if (digests[slot] == digest) {
        return slot;
      }
    }
    return -1;
  }

  private int claim(long digest) {
    int first = Digest.slot(digest, digests.length / WAYS) * WAYS;
    int least = first;
    for (int slot = first; slot < first + WAYS; slot++) {
      // Slots fill in order and never empty, so the key cannot lie beyond a free one.
      if (digests[slot] == digest || digests[slot] == 0) {
        least = slot;
        break;
      }
      least = scores[slot] < scores[least] ? slot : least;
    }
    if (digests[least] != digest) {
      digests[least] = digest;
      costs[least] = 0;
    }
    return least;
  }
}
