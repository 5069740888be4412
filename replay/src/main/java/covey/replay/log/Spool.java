package covey.replay.log;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Iterator;
import java.util.NoSuchElementException;

/** A sequence of accesses in a temporary file: written once, then read by any number of threads. */
final class Spool implements Closeable {
  private static final int RECORD = Integer.BYTES + 2 * Long.BYTES;
  private static final int BUFFER = 4096 * RECORD;

  private final FileChannel file;
  private final ByteBuffer pending = ByteBuffer.allocate(BUFFER);
  private long count;

  Spool() throws IOException {
    file =
        FileChannel.open(
            Files.createTempFile("covey-", ".requests"),
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
  }

  void add(int object, long client, long epochMillis) throws IOException {
    pending.putInt(object).putLong(client).putLong(epochMillis);
    count++;
    if (!pending.hasRemaining()) {
      flush();
    }
  }

  void flush() throws IOException {
    pending.flip();
    while (pending.hasRemaining()) {
      file.write(pending);
    }
    pending.clear();
  }

  long count() {
    return count;
  }

  Iterator<LoggedRequest> read(long firstCounted) {
    return new Iterator<>() {
      private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER).limit(0);
      private long index;

      @Override
      public boolean hasNext() {
        return index < count;
      }

      @Override
      public LoggedRequest next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        if (!buffer.hasRemaining()) {
          fill(buffer, index);
        }
        return new LoggedRequest(
            buffer.getInt(), buffer.getLong(), buffer.getLong(), index++ >= firstCounted);
      }
    };
  }

  private void fill(ByteBuffer buffer, long index) {
    buffer.clear().limit((int) Math.min(BUFFER, (count - index) * RECORD));
    try {
      while (buffer.hasRemaining()) {
        if (file.read(buffer, index * RECORD + buffer.position()) < 0) {
          throw new EOFException("the temporary file of requests was cut short");
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    buffer.flip();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
