package covey.cache.replace;

/** What the group would lose with a copy. */
public enum Role {
  /** Only nearness: the master is elsewhere. */
  SPARE,
  /** The master, which a spare can succeed. */
  MASTER,
  /** The master, and the only copy. */
  SOLE
}
