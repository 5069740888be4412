package covey.replay.live;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The endless body that belongs to a URL's path. Any part of it can be made without the rest. */
final class GeneratedBody {
  private static final long GOLDEN = 0x9e3779b97f4a7c15L;

  private final long seed;

  GeneratedBody(String path) {
    seed = path.chars().asLongStream().reduce(0, (hash, c) -> mix(hash + c + GOLDEN));
  }

  String etag() {
    return '"' + Long.toHexString(seed) + '"';
  }

  void fill(long offset, byte[] into, int length) {
    ByteBuffer out = ByteBuffer.wrap(into, 0, length).order(ByteOrder.LITTLE_ENDIAN);
    while (out.hasRemaining()) {
      long at = offset + out.position();
      long word = mix(seed + (at >>> 3) * GOLDEN);
      if ((at & 7) == 0 && out.remaining() >= Long.BYTES) {
        out.putLong(word);
      } else {
        out.put((byte) (word >>> (8 * (at & 7))));
      }
    }
  }

  private static long mix(long value) {
    long mixed = (value ^ (value >>> 32)) * GOLDEN;
    return mixed ^ (mixed >>> 29);
  }
}
