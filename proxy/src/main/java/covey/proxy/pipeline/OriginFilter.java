package covey.proxy.pipeline;

import covey.cache.message.Cancellable;
import covey.cache.message.Sink;

/**
 * A step between the cache and the origin. It runs once for a fetch, however many clients share it,
 * and what it gives to the sink is what the cache stores. It is called on any thread, and must not
 * block.
 */
@FunctionalInterface
public interface OriginFilter {
  /** Stands in a list for a filter that the settings do not ask for. */
  OriginFilter NONE = (fetch, sink, next) -> next.proceed(fetch, sink);

  /** Does what {@link Loader#load} promises. It may proceed once, several times or not at all. */
  Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next);
}
