package covey.cluster;

import covey.cache.message.Failure;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/** Collects one response for a program, and hands it over off the loop. */
final class ByteArraySink implements Sink {
  private static final int LONGEST = Integer.MAX_VALUE - 16;

  private final CompletableFuture<byte[]> result = new CompletableFuture<>();
  private ByteBuffer bytes = ByteBuffer.allocate(0);

  @Override
  public void head(Response response) {
    if (response.length() > LONGEST) {
      fail(Failure.badGateway("the object is too large for an array: read it in ranges"));
    } else {
      bytes = ByteBuffer.allocate((int) response.length());
    }
  }

  @Override
  public void write(ByteBuffer more, boolean last, Done done) {
    boolean fits = more.remaining() <= bytes.remaining();
    if (fits) {
      bytes.put(more);
    }
    if (fits && last) {
      result.complete(bytes.array());
    }
    done.done(fits);
  }

  @Override
  public void fail(Failure failure) {
    result.completeExceptionally(new IOException(failure.cause()));
  }

  /**
   * The caller's continuations may block, and so must not run on the thread that completes this.
   */
  CompletableFuture<byte[]> offTheLoop() {
    return result.isDone() ? result : result.whenCompleteAsync((all, failure) -> {});
  }
}
