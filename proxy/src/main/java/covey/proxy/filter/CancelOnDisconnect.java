package covey.proxy.filter;

import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;

/**
 * Gives up a request that the cache passes straight on when its client leaves. A write is not given
 * up, since its answer tells the cache what to drop.
 */
public final class CancelOnDisconnect implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    Request request = context.request();
    boolean shared = !request.rules().bypass() && (request.isGet() || request.isHead());
    if (!shared && request.isSafe()) {
      context.cancelOnDisconnect();
    }
    next.proceed(context, sink);
  }
}
