package covey.cache.replace;

import static covey.cache.replace.FrequencyTable.log2;

import covey.cache.PublicApi;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/** The policies by name. Those that count work in logarithms, so their factors are sums here. */
@PublicApi
public enum Replacement {
  /** The group's count over the root of the size, and a tenth of that for a spare. */
  BALANCED(true),
  /** What was used last on this node. */
  LRU(false),
  /** The group's count alone. */
  LFU_AGING(false),
  /** The group's count over the logarithm of the size. */
  WEIGHTED_LFU(false),
  /** By count, and a newcomer must promise more bytes than all its victims together. */
  GLFU(true),
  /** Any spare goes before any master, and among each the least recently used. */
  MASTER_FIRST(true),
  /**
   * Like balanced, but favours costly masters when the origin is loaded, and spares when nodes are.
   */
  ADAPTIVE(true);

  private static final double TENFOLD = log2(10);

  /** More nanoseconds than any node runs for. */
  private static final double AN_AGE = 1e18;

  private final boolean movesMasters;

  Replacement(boolean movesMasters) {
    this.movesMasters = movesMasters;
  }

  /** The name that users write. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Whether an only copy that loses its place is offered to a peer. */
  public boolean movesMasters() {
    return movesMasters;
  }

  public Policy create(FrequencyTable counts, BottleneckEstimator bottleneck) {
    return switch (this) {
      case BALANCED -> new Counting(counts, copy -> -rootOfSize(copy) - ifSpare(copy, TENFOLD));
      case LRU -> new Recent(0);
      case LFU_AGING -> new Counting(counts, copy -> 0);
      case WEIGHTED_LFU -> new Counting(counts, copy -> -log2(log2((double) copy.objectSize())));
      case GLFU -> new ByBytes(counts);
      case MASTER_FIRST -> new Recent(AN_AGE);
      case ADAPTIVE -> new Counting(counts, copy -> adaptive(copy, counts, bottleneck));
    };
  }

  private static double adaptive(
      EvictionCandidate copy, FrequencyTable counts, BottleneckEstimator bottleneck) {
    double forOrigin = 1 - bottleneck.balance();
    long micros = counts.costMicros(copy.digest());
    // A spare saves the origin nothing, whatever the object cost there.
    boolean weighsCost = micros > 0 && copy.role() != Role.SPARE;
    double cost = weighsCost ? log2((double) micros) - bottleneck.usualLogMicros() : 0;
    return forOrigin * (Math.max(-3, Math.min(8, cost)) - ifSpare(copy, 2 * TENFOLD))
        - rootOfSize(copy);
  }

  private static double rootOfSize(EvictionCandidate copy) {
    return log2((double) copy.objectSize()) / 2;
  }

  private static double ifSpare(EvictionCandidate copy, double penalty) {
    return copy.role() == Role.SPARE ? penalty : 0;
  }

  private static class Counting implements Policy {
    private final FrequencyTable counts;
    private final ToDoubleFunction<EvictionCandidate> weight;

    Counting(FrequencyTable counts, ToDoubleFunction<EvictionCandidate> weight) {
      this.counts = counts;
      this.weight = weight;
    }

    @Override
    public double value(EvictionCandidate copy) {
      return counts.score(copy.digest()) + weight.applyAsDouble(copy);
    }

    @Override
    public double zero(long now) {
      return counts.clock();
    }
  }

  private static final class ByBytes extends Counting {
    ByBytes(FrequencyTable counts) {
      super(counts, copy -> -ifSpare(copy, TENFOLD));
    }

    @Override
    public boolean displaces(
        EvictionCandidate newcomer, List<? extends EvictionCandidate> victims) {
      double value = value(newcomer);
      double lost = 0;
      for (EvictionCandidate victim : victims) {
        lost += Math.pow(2, value(victim) - value) * victim.size();
      }
      return lost <= newcomer.size();
    }
  }

  private record Recent(double masterBonus) implements Policy {
    @Override
    public double value(EvictionCandidate copy) {
      return copy.lastUsedAt() + masterBonus - ifSpare(copy, masterBonus);
    }

    @Override
    public double zero(long now) {
      return (double) now;
    }
  }
}
