package covey.icp.v2;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/**
 * One ICP message (RFC 2186 section 1). No option is offered, and those of others are ignored.
 *
 * @param number chosen by the asker, and repeated in the reply
 * @param url one character for each byte
 */
record Datagram(Opcode opcode, int number, String url) {
  static final int LONGEST = 16_384;

  private static final int VERSION = 2;
  private static final int HEADER_BYTES = 20;
  private static final int REQUESTER_BYTES = 4;

  enum Opcode {
    QUERY(1),
    HIT(2),
    MISS(3),
    ERR(4),
    MISS_NOFETCH(21),
    DENIED(22);

    private final int code;

    Opcode(int code) {
      this.code = code;
    }

    private int urlOffset() {
      return this == QUERY ? HEADER_BYTES + REQUESTER_BYTES : HEADER_BYTES;
    }
  }

  /** Whether a query can carry this URL. */
  static boolean fits(String url) {
    return !url.isEmpty()
        && Opcode.QUERY.urlOffset() + url.length() < LONGEST
        && url.chars().allMatch(c -> c > ' ' && c <= 0xff && c != 0x7f);
  }

  /** Empty if the bytes are not exactly one message. */
  static Optional<Datagram> decode(byte[] bytes, int length) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (length <= HEADER_BYTES
        || length > LONGEST
        || in.get(1) != VERSION
        || in.getChar(2) != length
        || in.get(length - 1) != 0) {
      return Optional.empty();
    }
    for (Opcode opcode : Opcode.values()) {
      int start = opcode.urlOffset();
      if (opcode.code == in.get(0) && start < length) {
        String url = new String(bytes, start, length - 1 - start, StandardCharsets.ISO_8859_1);
        return fits(url) ? Optional.of(new Datagram(opcode, in.getInt(4), url)) : Optional.empty();
      }
    }
    return Optional.empty();
  }

  byte[] encode() {
    int length = opcode.urlOffset() + url.length() + 1;
    return ByteBuffer.allocate(length)
        .put((byte) opcode.code)
        .put((byte) VERSION)
        .putShort((short) length)
        .putInt(number)
        .put(opcode.urlOffset(), url.getBytes(StandardCharsets.ISO_8859_1))
        .array();
  }

  Datagram reply(Opcode answer) {
    return new Datagram(answer, number, url);
  }
}
