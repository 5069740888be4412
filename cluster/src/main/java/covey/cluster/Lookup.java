package covey.cluster;

/** Whom a node asks when it misses. */
public enum Lookup {
  /** Every member at once. */
  MULTICAST,
  /** The key's home, and then the members that it names. */
  HOME
}
