package covey.cache;

/** A 64-bit stand-in for a key, in hints and counts. A collision costs a little time, no more. */
public final class Digest {
  private Digest() {}

  /** The high half is the key's hash code. The low half, which picks its home, is FNV-1a. */
  public static long of(String key) {
    int low = 0x811C9DC5;
    for (int i = 0; i < key.length(); i++) {
      low = (low ^ key.charAt(i)) * 0x01000193;
    }
    return (long) key.hashCode() << 32 | Integer.toUnsignedLong(low);
  }

  /** Spreads a digest over the slots of a table. */
  public static int slot(long digest, int slots) {
    return (int) (((digest * 0x9E3779B97F4A7C15L) >>> 33) % slots);
  }
}
