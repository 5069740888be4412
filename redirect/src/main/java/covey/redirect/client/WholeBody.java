package covey.redirect.client;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** Throws where a body ends short of its length, which the JDK's own stream passes over. */
final class WholeBody extends InputStream {
  private final InputStream source;
  private final long length;
  private long received;

  /** A negative length is unknown. */
  WholeBody(InputStream source, long length) {
    this.source = source;
    this.length = length;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] buffer, int offset, int most) throws IOException {
    int count;
    try {
      count = source.read(buffer, offset, most);
    } catch (IOException e) {
      throw new IOException(brokeOff() + ": " + e.getMessage(), e);
    }
    if (count < 0 && received < length) {
      throw new EOFException(brokeOff() + " of " + length);
    }
    received += Math.max(count, 0);
    return count;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private String brokeOff() {
    return "the download broke off after " + received + " bytes";
  }
}
