package covey.cluster;

import covey.cache.PublicApi;

/** Whom a node asks when it misses. */
@PublicApi
public enum Lookup {
  /** Every member at once. */
  MULTICAST,
  /** The key's home, and then the members that it names. */
  HOME
}
