package covey.cache.replace;

import java.util.List;

/**
 * Says what a copy is worth. The store evicts the least valuable first, and lets a newcomer in only
 * over copies of lower value.
 */
@FunctionalInterface
public interface Policy {
  /** Keeps what was used last. */
  Policy LRU = EvictionCandidate::lastUsedAt;

  /** The store sees a rise at once, and a fall only by and by. */
  double value(EvictionCandidate copy);

  /** Subtracted from a value, makes it comparable with those of other nodes. */
  default double zero(long now) {
    return 0;
  }

  /** Whether a newcomer is worth these victims, each of which is of lower value. */
  default boolean displaces(EvictionCandidate newcomer, List<? extends EvictionCandidate> victims) {
    return true;
  }
}
