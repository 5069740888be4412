package covey.replay.live;

/** The endless body that belongs to a URL's path. Any part of it can be made without the rest. */
final class Content {
  private static final long GOLDEN = 0x9e3779b97f4a7c15L;

  private final long seed;

  Content(String path) {
    seed = path.chars().asLongStream().reduce(0, (hash, c) -> mix(hash + c + GOLDEN));
  }

  String etag() {
    return '"' + Long.toHexString(seed) + '"';
  }

  void fill(long offset, byte[] into, int length) {
    long word = 0;
    for (int i = 0; i < length; i++) {
      long at = offset + i;
      if (i == 0 || (at & 7) == 0) {
        word = mix(seed + (at >>> 3) * GOLDEN);
      }
      into[i] = (byte) (word >>> (8 * (at & 7)));
    }
  }

  private static long mix(long value) {
    long mixed = (value ^ (value >>> 32)) * GOLDEN;
    return mixed ^ (mixed >>> 29);
  }
}
