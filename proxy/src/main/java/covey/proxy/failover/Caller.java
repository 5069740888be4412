package covey.proxy.failover;

import covey.cache.message.Cancellable;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.route.Route;

/** Asks one origin, as {@link covey.cache.message.Loader#load} does. */
@FunctionalInterface
public interface Caller {
  Cancellable call(Route route, Request request, Sink sink);
}
