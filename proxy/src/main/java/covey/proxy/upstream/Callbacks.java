package covey.proxy.upstream;

import java.io.IOException;
import java.util.function.Consumer;
import org.apache.hc.core5.concurrent.FutureCallback;

/** HttpCore's callbacks, from lambdas. */
final class Callbacks {
  private Callbacks() {}

  static <T> FutureCallback<T> of(Consumer<T> done, Consumer<Exception> failed) {
    return new FutureCallback<>() {
      @Override
      public void completed(T result) {
        done.accept(result);
      }

      @Override
      public void failed(Exception cause) {
        failed.accept(cause);
      }

      @Override
      public void cancelled() {
        failed.accept(new IOException("the proxy is stopping"));
      }
    };
  }
}
