package covey.cache.replace;

/** What a {@link Policy} may know of one block. */
public interface EvictionCandidate {
  /** Of its key. */
  long digest();

  /** When this node was last asked for the object, in nanoseconds. */
  long lastUsedAt();

  /** The bytes that the whole object takes, at least 2. */
  long objectSize();

  /** The bytes of this block. */
  int size();

  Role role();
}
