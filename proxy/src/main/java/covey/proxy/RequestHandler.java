package covey.proxy;

import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cluster.request.PeerRedirect;

/** Answers requests without blocking, as {@link covey.cluster.CooperativeCache#serve} does. */
@FunctionalInterface
interface RequestHandler {
  void serve(Request request, Loader loader, Sink sink, PeerRedirect redirect);
}
