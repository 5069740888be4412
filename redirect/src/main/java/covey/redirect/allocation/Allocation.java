package covey.redirect.allocation;

/** A way to choose a node. The last two are from Tang and Chanson's paper on session affinity. */
public enum Allocation {
  /** Each in turn. */
  RR,
  /** The key's home, unless that is much busier than the rest. */
  HASH,
  /** Balanced content-based: a map that evens out the load. */
  BCB,
  /** Session-affinity aware: a map that puts connections which ask for the same things together. */
  SAA;

  /** Whether it needs a map, and so {@link RequestCounts}. */
  public boolean learns() {
    return this == BCB || this == SAA;
  }
}
