package covey.proxy.compress;

import covey.cache.message.Headers;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipException;

/**
 * Inflates gzip (RFC 1952), and fails on a body that is cut, corrupt or out of all proportion. The
 * JDK's {@code GZIPInputStream} would block for input, and takes a cut second member for the end.
 */
final class Gunzip implements Coder {
  /** A body may inflate to this, and then to so many times its own length. */
  private static final long ALLOWED_BYTES = 64 << 20;

  private static final int ALLOWED_RATIO = 100;
  private static final int MAGIC_AND_DEFLATE = 0x088b1f;
  private static final int RESERVED_FLAGS = 0xe0;

  /**
   * The parts of a member, each with its length, if that is fixed, and the flag that announces it.
   */
  private enum Part {
    HEADER(10, 0),
    EXTRA_LENGTH(2, 4),
    EXTRA(0, 4),
    NAME(0, 8),
    COMMENT(0, 16),
    HEADER_CHECK(2, 2),
    DATA(0, 0),
    TRAILER(8, 0);

    final int length;
    final int flag;

    Part(int length, int flag) {
      this.length = length;
      this.flag = flag;
    }
  }

  private final Inflater inflater = new Inflater(/* nowrap= */ true);
  private final CRC32 sum = new CRC32();
  private final ByteBuffer field =
      ByteBuffer.allocate(Part.HEADER.length).order(ByteOrder.LITTLE_ENDIAN);
  private final byte[] scratch = new byte[16 * 1024];
  private ByteBuffer input = ByteBuffer.allocate(0);
  private Part part = Part.HEADER;
  private int flags;
  private int extraLeft;
  private long consumed;
  private long produced;
  private boolean last;
  private boolean more;

  @Override
  public Headers describe(Headers source) {
    return CodedFields.of(source, Coding.IDENTITY);
  }

  @Override
  public void feed(byte[] bytes, boolean last) {
    this.input = ByteBuffer.wrap(bytes);
    this.last = last;
  }

  @Override
  public byte[] read(int most) throws IOException {
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    more = true;
    while (more && output.size() < most) {
      int before = input.position();
      more = part == Part.DATA ? inflate(output) : parse();
      consumed += input.position() - before;
      if (produced > ALLOWED_BYTES + ALLOWED_RATIO * consumed) {
        throw new ZipException("its gzip inflates more than " + ALLOWED_RATIO + "-fold");
      }
    }
    if (!more && last && (part != Part.HEADER || field.position() > 0)) {
      throw new ZipException("its gzip is cut short");
    }
    return output.toByteArray();
  }

  /** Tells whether it could go on. */
  private boolean inflate(ByteArrayOutputStream output) throws ZipException {
    int count;
    try {
      inflater.setInput(input);
      count = inflater.inflate(scratch);
    } catch (DataFormatException e) {
      throw new ZipException("its gzip is corrupt (" + e.getMessage() + ")");
    }
    output.write(scratch, 0, count);
    sum.update(scratch, 0, count);
    produced += count;
    if (inflater.finished()) {
      part = Part.TRAILER;
    }
    return count > 0 || input.hasRemaining();
  }

  /** Takes one byte of a header or trailer, if there is one. */
  private boolean parse() throws ZipException {
    if (!input.hasRemaining()) {
      return false;
    }
    byte next = input.get();
    boolean complete =
        switch (part) {
          case EXTRA -> --extraLeft == 0;
          case NAME, COMMENT -> next == 0;
          default -> field.put(next).position() == part.length;
        };
    if (complete) {
      check();
      field.clear();
      do {
        part = part == Part.TRAILER ? Part.HEADER : following(part);
      } while ((flags & part.flag) != part.flag || (part == Part.EXTRA && extraLeft == 0));
    }
    return true;
  }

  @SuppressWarnings("EnumOrdinal")
  private static Part following(Part part) {
    return Part.values()[part.ordinal() + 1];
  }

  private void check() throws ZipException {
    if (part == Part.HEADER) {
      flags = field.get(3) & 0xff;
      if ((field.getInt(0) & 0xffffff) != MAGIC_AND_DEFLATE || (flags & RESERVED_FLAGS) != 0) {
        throw new ZipException("it is not gzip, as it claims");
      }
      inflater.reset();
      sum.reset();
    } else if (part == Part.EXTRA_LENGTH) {
      extraLeft = field.getChar(0);
    } else if (part == Part.TRAILER
        && (field.getInt(0) != (int) sum.getValue()
            || field.getInt(4) != (int) inflater.getBytesWritten())) {
      throw new ZipException("its gzip has the wrong checksum");
    }
  }

  @Override
  public boolean hasMore() {
    return more;
  }

  @Override
  public void close() {
    inflater.end();
  }
}
