package covey.proxy.pipeline;

import covey.cache.message.Sink;
import covey.proxy.route.ProxyError;

/**
 * A step between the client and the cache, which every request passes, hit or miss. One instance
 * serves all requests, mostly on a selector thread. It must not block, and should allocate nothing
 * for a request that it leaves alone.
 */
@FunctionalInterface
public interface ClientFilter {
  /** Stands in a list for a filter that the settings do not ask for. A chain leaves it out. */
  ClientFilter NONE = (context, sink, next) -> next.proceed(context, sink);

  /**
   * Answers the request, or has the rest of the chain do so, now or later. To change the response,
   * pass on a {@link ForwardingSink}. To make a sub-request, proceed with another context and sink.
   *
   * @throws ProxyError to refuse a request that has been neither answered nor passed on
   */
  void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError;
}
