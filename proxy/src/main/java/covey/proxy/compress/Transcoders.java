package covey.proxy.compress;

import covey.cache.BufferBudget;
import covey.cache.Daemons;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The threads and the memory that all of a node's transcoders share. */
final class Transcoders {
  /** Open compressors may hold one part in so many of the budget. */
  private static final int SHARE = 3;

  private final Executor workers =
      Daemons.pool("covey-compress", Runtime.getRuntime().availableProcessors());
  private final BufferBudget buffers;
  private final AtomicLong held = new AtomicLong();

  Transcoders(BufferBudget buffers) {
    this.buffers = buffers;
  }

  Executor workers() {
    return workers;
  }

  /** Whether one more response may be compressed. */
  boolean hasRoom() {
    return buffers.fetches().hasRoom();
  }

  /** Takes a response in gzip, and passes it on plain. */
  Sink inflating(Sink next) {
    return new Transcoder(next, length -> new Gunzip(), workers, buffers);
  }

  /**
   * Takes a plain response. It uses the first of the codings for which there is memory, or fails.
   */
  Sink compressing(List<Coding> codings, Compressor.Effort effort, Sink next) {
    return new Transcoder(next, length -> open(codings, effort, length), workers, buffers);
  }

  private @Nullable Coder open(List<Coding> codings, Compressor.Effort effort, long length)
      throws IOException {
    boolean whole = length != Response.UNKNOWN_LENGTH;
    boolean tiny = Compressible.isTiny(length) && codings.contains(Coding.IDENTITY);
    for (Coding coding : tiny ? List.of(Coding.IDENTITY) : codings) {
      int bytes = effort.memory(coding);
      // The last quarter is left to gzip, which does the most with it.
      long share = buffers.capacity() / SHARE / 4 * (coding == Coding.GZIP ? 4 : 3);
      // There are no more compressors of whole bodies than workers.
      if (held.addAndGet(bytes) > share && !whole && bytes > 0) {
        held.addAndGet(-bytes);
        continue;
      }
      BufferBudget.Reservation memory = buffers.fetches().reserve(bytes);
      Runnable release =
          () -> {
            held.addAndGet(-bytes);
            memory.close();
          };
      try {
        return new Compressor(coding, effort, release);
      } catch (IOException | RuntimeException e) {
        release.run();
        throw e;
      }
    }
    return null;
  }
}
