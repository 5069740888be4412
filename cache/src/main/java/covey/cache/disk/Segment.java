package covey.cache.disk;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A data file and its index file, both only ever appended to. Any thread may read; one writes. */
final class Segment implements AutoCloseable {
  static final int FORMAT = 1;
  static final Pattern NAME = Pattern.compile("covey-(\\d{1,4})-([0-7][0-9a-f]{7})\\.(data|index)");

  private static final int FRAME_BYTES = 8;
  private static final int PEEKED_BYTES = 4096;
  private static final int LONGEST_RECORD = 4 << 20;

  final int number;
  private final Path dataFile;
  private final Path indexFile;
  private final FileChannel data;
  private @Nullable FileChannel index;
  private long dataBytes;
  private long indexBytes;

  Segment(Path directory, int number) throws IOException {
    String stem = String.format(Locale.ROOT, "covey-%d-%08x.", FORMAT, number);
    this.number = number;
    this.dataFile = directory.resolve(stem + "data");
    this.indexFile = directory.resolve(stem + "index");
    this.data = open(dataFile);
    this.dataBytes = data.size();
    this.indexBytes =
        Files.exists(indexFile) ? Files.size(indexFile) / IndexRecord.BYTES * IndexRecord.BYTES : 0;
  }

  /** A place in the log. Later places are greater. */
  long place(int offset) {
    return (long) number << 32 | offset;
  }

  long end() {
    return place((int) Math.min(Integer.MAX_VALUE, dataBytes));
  }

  long bytes() {
    return dataBytes + indexBytes;
  }

  /** Writes a record, if there is one, and then its mark, which it returns with the offset set. */
  IndexRecord append(IndexRecord mark, byte @Nullable [] record) throws IOException {
    IndexRecord placed = mark;
    if (record != null) {
      ByteBuffer framed = ByteBuffer.allocate(FRAME_BYTES + record.length).putInt(record.length);
      framed.putInt(IndexRecord.checksum(ByteBuffer.wrap(record), number)).put(record).flip();
      placed = mark.at((int) dataBytes, framed.remaining());
      dataBytes = write(data, framed, dataBytes);
    }
    if (index == null) {
      index = open(indexFile);
    }
    indexBytes = write(index, placed.encode(number), indexBytes);
    return placed;
  }

  /** The record at an offset; null if it is damaged. */
  @Nullable ByteBuffer read(int offset) throws IOException {
    ByteBuffer frame = read(data, offset, FRAME_BYTES);
    int length = frame.remaining() < FRAME_BYTES || offset < 0 ? -1 : frame.getInt();
    if (length < 0 || length > LONGEST_RECORD) {
      return null;
    }
    ByteBuffer record = read(data, (long) offset + FRAME_BYTES, length);
    return record.remaining() == length
            && frame.getInt() == IndexRecord.checksum(record.duplicate(), number)
        ? record
        : null;
  }

  ByteBuffer peek(int offset) throws IOException {
    return read(data, (long) offset + FRAME_BYTES, PEEKED_BYTES);
  }

  /** Passes on each mark in order, and null for one that is damaged. */
  void scan(Consumer<@Nullable IndexRecord> each) throws IOException {
    try (FileChannel file = open(indexFile)) {
      for (long at = 0; at < indexBytes; at += 1024 * IndexRecord.BYTES) {
        ByteBuffer marks = read(file, at, 1024 * IndexRecord.BYTES);
        while (marks.remaining() >= IndexRecord.BYTES) {
          each.accept(IndexRecord.decode(marks, number));
        }
      }
    }
  }

  void force() throws IOException {
    if (index != null) {
      data.force(false);
      index.force(false);
    }
  }

  void seal() throws IOException {
    append(IndexRecord.of(IndexRecord.Kind.SEAL, 0, 0), null);
    force();
    requireNonNull(index).close();
    index = null;
  }

  void delete() throws IOException {
    close();
    Files.deleteIfExists(indexFile);
    Files.deleteIfExists(dataFile);
  }

  @Override
  public void close() throws IOException {
    data.close();
    if (index != null) {
      index.close();
    }
  }

  private static FileChannel open(Path file) throws IOException {
    return FileChannel.open(
        file,
        StandardOpenOption.CREATE,
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        LinkOption.NOFOLLOW_LINKS);
  }

  private static long write(FileChannel file, ByteBuffer bytes, long at) throws IOException {
    long end = at;
    while (bytes.hasRemaining()) {
      end += file.write(bytes, end);
    }
    return end;
  }

  /** Reads so many bytes, or up to the end of the file. */
  private static ByteBuffer read(FileChannel file, long at, int count) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(count);
    int last = at < 0 ? -1 : 0;
    while (bytes.hasRemaining() && last >= 0) {
      last = file.read(bytes, at + bytes.position());
    }
    return bytes.flip();
  }
}
