package covey.cache.message;

import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/**
 * Takes one response: any number of {@link #interim}, one {@link #head}, and {@link #write} until
 * the last; or {@link #fail} at any point. Calls come from any thread, one at a time, and none may
 * block. Nothing follows a write until it is {@link Done}.
 */
public interface Sink {
  /** A 1xx response. */
  default void interim(int status, Headers headers) {}

  /** The sink may hold the head back until the first write, which can be empty to send it. */
  void head(Response response);

  /**
   * The next bytes. The buffer's position is the sink's to move, and it may keep the buffer: the
   * bytes never change. A response without a body ends with an empty last write.
   */
  void write(ByteBuffer bytes, boolean last, Done done);

  /**
   * Comes just before a write whose bytes are also in a file, at the buffer's positions. A sink may
   * have the kernel send them from there. It must not close the file.
   */
  default void alsoIn(FileChannel file, ByteBuffer bytes) {}

  /**
   * Comes just before the last write, if the response has trailer fields. They are never stored.
   */
  default void trailers(Headers trailers) {}

  /**
   * The rest of the body comes from a second response that began with the same bytes, and not from
   * the head's {@link Response#copy}.
   */
  default void leftCopy() {}

  /** Ends the response as broken. What was written must not pass for the whole. */
  void fail(Failure failure);

  /** Called once for each write, from any thread, perhaps before the write returns. */
  @FunctionalInterface
  interface Done {
    Done IGNORED = wanted -> {};

    /** With {@code wanted} false the reader has gone, and gets no further call. */
    void done(boolean wanted);
  }
}
