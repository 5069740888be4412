package covey.cache.replace;

/**
 * Says what a copy is worth. The store evicts the least valuable first, and lets a newcomer in only
 * over copies of lower value.
 */
@FunctionalInterface
public interface Policy {
  /** Keeps what was used last. */
  Policy LRU = Copy::lastUsedAt;

  /** May rise as a copy is used, and must not fall with time alone. */
  double value(Copy copy);
}
