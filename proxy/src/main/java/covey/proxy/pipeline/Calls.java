package covey.proxy.pipeline;

import covey.cache.message.Cancellable;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Requests that follow one another, and are cancelled as one. */
public final class Calls implements Cancellable {
  private final Queue<Cancellable> calls = new ConcurrentLinkedQueue<>();
  private volatile boolean cancelled;

  public void add(Cancellable call) {
    calls.add(call);
    if (cancelled) {
      call.cancel();
    }
  }

  public boolean isCancelled() {
    return cancelled;
  }

  @Override
  public void cancel() {
    cancelled = true;
    calls.forEach(Cancellable::cancel);
  }
}
