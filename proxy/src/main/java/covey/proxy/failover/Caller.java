package covey.proxy.failover;

import covey.cache.message.Cancellable;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.route.OriginTarget;

/** Asks one origin, as {@link covey.cache.message.Loader#load} does. */
@FunctionalInterface
public interface Caller {
  Cancellable call(OriginTarget route, Request request, Sink sink);
}
