package covey.cluster.placement;

import covey.cache.replace.BottleneckEstimator;
import covey.cache.replace.EvictionCandidate;
import covey.cache.replace.FrequencyTable;
import covey.cache.replace.Policy;
import covey.cache.replace.Replacement;
import covey.cache.replace.Role;
import covey.cache.store.Store;
import java.util.List;

/**
 * Weighs a policy's spares by what they save. A master spares the origin the whole group's
 * requests. A spare saves only this node's requests, and only a relay each. So its worth falls with
 * this node's share of the accesses, or a growing group would spend its memory on the same spares;
 * and with its size, since the room of one large spare would save more relays as many small ones.
 */
public final class SpareWeighting implements Policy {
  /** The share of the accesses at which a spare of the usual size is worth what the policy says. */
  private static final double FULL_SHARE = 1.0 / 3;

  /** Even an idle node keeps the very hottest. */
  private static final double LEAST_SHARE = 1.0 / 1024;

  /** The most that smallness adds, as a logarithm. */
  private static final double MOST_BONUS = 2;

  private final Policy policy;
  private final boolean applies;
  private double logShare;
  private double usualSize;

  /** The policies that are there for comparison stay as their papers have them. */
  public SpareWeighting(
      Replacement replacement, FrequencyTable counts, BottleneckEstimator bottleneck) {
    this.policy = replacement.create(counts, bottleneck);
    this.applies = replacement == Replacement.BALANCED || replacement == Replacement.ADAPTIVE;
  }

  /** Call it a few times a second, with this node's share of the group's recent accesses. */
  public void review(double share, Store store) {
    logShare = FrequencyTable.log2(Math.max(LEAST_SHARE, Math.min(FULL_SHARE, share)) / FULL_SHARE);
    usualSize = (double) store.used().bytes() / Math.max(1, store.objects());
  }

  @Override
  public double value(EvictionCandidate copy) {
    double value = policy.value(copy);
    if (!applies || copy.role() != Role.SPARE || usualSize == 0) {
      return value;
    }
    return value
        + logShare
        + Math.min(MOST_BONUS, FrequencyTable.log2(usualSize / copy.objectSize()) / 2);
  }

  @Override
  public double zero(long now) {
    return policy.zero(now);
  }

  @Override
  public boolean displaces(EvictionCandidate newcomer, List<? extends EvictionCandidate> victims) {
    return policy.displaces(newcomer, victims);
  }
}
