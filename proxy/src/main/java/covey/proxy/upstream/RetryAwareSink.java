package covey.proxy.upstream;

import covey.cache.message.Failure;
import covey.cache.message.Sink;

/** A sink that tells a request that never left from one that the origin may have acted on. */
public interface RetryAwareSink extends Sink {
  /**
   * Called in place of {@link #fail} if no connection could be made. Nothing was sent and none of
   * the body was read, so any request may be tried elsewhere.
   */
  void unsent(Failure failure);
}
