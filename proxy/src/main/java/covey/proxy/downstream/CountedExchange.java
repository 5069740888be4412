package covey.proxy.downstream;

import covey.cache.BufferBudget;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * Ends an exchange, whose memory counts against the budget if it outlasts the call that began it. A
 * hit that is sent at once so touches no shared counter.
 */
public final class CountedExchange extends Callback.Nested {
  private BufferBudget.@Nullable Reservation memory;
  private boolean ended;

  public CountedExchange(Callback exchange) {
    super(exchange);
  }

  /** Call it once the handler has returned. */
  public synchronized void countIfUnfinished(Request request) {
    if (!ended) {
      memory = ClientBuffers.of(request).reserve(ClientBuffers.costOf(request));
    }
  }

  @Override
  public void succeeded() {
    end();
    super.succeeded();
  }

  @Override
  public void failed(Throwable cause) {
    end();
    super.failed(cause);
  }

  private synchronized void end() {
    ended = true;
    if (memory != null) {
      memory.close();
    }
  }
}
