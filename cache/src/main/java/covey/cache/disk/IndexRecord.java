package covey.cache.disk;

import covey.cache.Digest;
import covey.cache.http.StoredResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One entry of a segment's index file, from which the disk's index is rebuilt without reading data.
 *
 * @param offset of its record in the data file, if it has one
 * @param index of the block, or {@link BlockRecord#HEAD_ONLY}
 * @param version with {@link Kind#REMOVE}, 0 stands for all of the key's
 * @param askedAt and {@code freshUntil} are nanoseconds since 1970
 */
record IndexRecord(
    Kind kind,
    int offset,
    int size,
    int index,
    int variant,
    long digest,
    long version,
    long length,
    long askedAt,
    long freshUntil) {
  static final int BYTES = 64;
  private static final List<Kind> KINDS = List.of(Kind.PAGE, Kind.REMOVE, Kind.NOTE, Kind.SEAL);

  enum Kind {
    PAGE,
    REMOVE,
    NOTE,
    /** The segment ends here, as it was meant to. */
    SEAL
  }

  static IndexRecord of(Kind kind, long digest, long version) {
    return new IndexRecord(kind, 0, 0, 0, 0, digest, version, 0, 0, 0);
  }

  static IndexRecord of(BlockRecord page) {
    StoredResponse head = page.head();
    long freshUntil = head.freshness().alwaysValidate() ? head.bornAt() : head.freshUntil();
    return new IndexRecord(
        Kind.PAGE,
        0,
        0,
        page.index(),
        head.variant().fingerprint(),
        Digest.of(page.key()),
        head.version(),
        head.length(),
        head.askedAt(),
        freshUntil);
  }

  IndexRecord at(int newOffset, int newSize) {
    return new IndexRecord(
        kind, newOffset, newSize, index, variant, digest, version, length, askedAt, freshUntil);
  }

  ByteBuffer encode(int segment) {
    ByteBuffer out =
        ByteBuffer.allocate(BYTES)
            .putInt(0)
            .putInt(KINDS.indexOf(kind))
            .putInt(offset)
            .putInt(size)
            .putInt(index)
            .putInt(variant);
    out.putLong(digest).putLong(version).putLong(length).putLong(askedAt).putLong(freshUntil);
    return out.putInt(0, checksum(out.slice(4, BYTES - 4), segment)).flip();
  }

  /** Reads the next {@link #BYTES}; null if they are damaged. */
  static @Nullable IndexRecord decode(ByteBuffer in, int segment) {
    ByteBuffer own = in.slice(in.position(), BYTES);
    in.position(in.position() + BYTES);
    boolean intact = own.getInt() == checksum(own.slice(), segment);
    int kind = own.getInt();
    if (!intact || kind < 0 || kind >= KINDS.size()) {
      return null;
    }
    return new IndexRecord(
        KINDS.get(kind),
        own.getInt(),
        own.getInt(),
        own.getInt(),
        own.getInt(),
        own.getLong(),
        own.getLong(),
        own.getLong(),
        own.getLong(),
        own.getLong());
  }

  /** With the segment's number mixed in, a file in the wrong place counts as damaged. */
  static int checksum(ByteBuffer bytes, int segment) {
    CRC32C sum = new CRC32C();
    sum.update(bytes);
    return (int) sum.getValue() ^ segment;
  }
}
