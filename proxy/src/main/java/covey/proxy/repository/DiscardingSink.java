package covey.proxy.repository;

import covey.cache.message.Failure;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** Reads a short body to its end, which saves the connection, and gives a long one up. */
class DiscardingSink implements Sink {
  private static final int MOST_BYTES = 16 * 1024;

  private long discarded;

  /** Runs one of two actions, for a response of which only the head matters. */
  static Sink ofHead(Consumer<Response> answered, Consumer<Failure> failed) {
    return new DiscardingSink() {
      private boolean hasHead;

      @Override
      public void head(Response response) {
        hasHead = true;
        answered.accept(response);
      }

      @Override
      public void fail(Failure failure) {
        if (!hasHead) {
          failed.accept(failure);
        }
      }
    };
  }

  @Override
  public void head(Response response) {}

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    discarded += bytes.remaining();
    done.done(last || discarded <= MOST_BYTES);
  }

  @Override
  public void fail(Failure failure) {}
}
