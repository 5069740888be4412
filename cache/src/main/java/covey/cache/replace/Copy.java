package covey.cache.replace;

/** What a {@link Policy} may know of one stored block. */
public interface Copy {
  /** When a client last asked this node for the object, in nanoseconds. */
  long lastUsedAt();
}
