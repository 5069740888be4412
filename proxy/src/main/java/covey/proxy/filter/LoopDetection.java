package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.downstream.Via;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ProxyError;

/** Refuses a request whose {@code Via} already names this server. */
public final class LoopDetection implements ClientFilter {
  private final Via via;
  private final String refusal;

  /** The role is what the refusal calls this server. */
  public LoopDetection(String name, String role) {
    this.via = new Via(name);
    this.refusal = "The request has already passed through this " + role + ".";
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (via.isIn(context.client().headers())) {
      throw new ProxyError(508, refusal);
    }
    next.proceed(context, sink);
  }
}
