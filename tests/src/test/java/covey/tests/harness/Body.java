package covey.tests.harness;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** One message's body on a connection. It throws if the connection ends before the body does. */
final class Body extends InputStream {
  private static final long UNTIL_CLOSED = Long.MAX_VALUE;

  private final InputStream connection;
  private final boolean endsWithConnection;
  private boolean moreChunks;
  private long left;

  private Body(InputStream connection, HttpHead head, long lengthIfUnframed) {
    String length = head.header("Content-Length");
    this.connection = connection;
    this.moreChunks = head.header("Transfer-Encoding").equalsIgnoreCase("chunked");
    this.left = moreChunks ? 0 : length.isEmpty() ? lengthIfUnframed : Long.parseLong(length);
    this.endsWithConnection = left == UNTIL_CLOSED;
  }

  static InputStream ofRequest(InputStream connection, HttpHead head) {
    return new Body(connection, head, 0);
  }

  static InputStream ofResponse(InputStream connection, HttpHead head, String method) {
    boolean none = method.equals("HEAD") || head.word(1).matches("1..|204|304");
    return none ? InputStream.nullInputStream() : new Body(connection, head, UNTIL_CLOSED);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (left == 0 && moreChunks) {
      startChunk();
    }
    if (left == 0) {
      return -1;
    }
    int count = connection.read(buffer, offset, (int) Math.min(length, left));
    if (count < 0 && !endsWithConnection) {
      throw new EOFException("the body was cut short");
    }
    left -= Math.max(count, 0);
    return count;
  }

  private void startChunk() throws IOException {
    String line = HttpHead.readLine(connection);
    left = Long.parseLong(line.isEmpty() ? HttpHead.readLine(connection) : line, 16);
    while (left == 0 && moreChunks) {
      moreChunks = !HttpHead.readLine(connection).isEmpty();
    }
  }
}
