package covey.proxy.compress;

import covey.cache.message.Headers;
import java.io.IOException;

/** Changes one body's coding, a piece at a time. It is called by one thread at a time. */
interface Coder extends AutoCloseable {
  /** The fields of the response that this makes of one with these. */
  Headers describe(Headers source);

  /** Takes the next input, once the last is used up. */
  void feed(byte[] input, boolean last);

  /** What can be made of the input so far. It may stop at about so many bytes, and leave some. */
  byte[] read(int most) throws IOException;

  /** Whether {@link #read} has more to do without further input. */
  boolean hasMore();

  @Override
  void close();
}
