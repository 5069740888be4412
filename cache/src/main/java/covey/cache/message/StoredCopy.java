package covey.cache.message;

/**
 * The whole, shareable response from which the cache has made an answer, such as a 206 or a 304.
 */
public interface StoredCopy {
  int status();

  Headers headers();

  /** Of the whole body, or {@link Response#UNKNOWN_LENGTH} while it is arriving. */
  long length();

  /** Names the body's bytes throughout the group. */
  long version();

  /** Tells a key's variants apart, though not always. It is the same on every node. */
  int variantFingerprint();

  /** Whether every use needs the origin's word. */
  boolean isNeverFresh();
}
