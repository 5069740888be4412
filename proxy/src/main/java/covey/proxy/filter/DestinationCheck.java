package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.access.AccessControl;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;

/**
 * Refuses a routed request to a forward proxy for a destination that is closed. It judges by the
 * URL, which is all that a hit has. {@link ClientAccess} must have run.
 */
public enum DestinationCheck implements ClientFilter {
  /** For a router. Addresses are left to the node, from whose machine the origin is reached. */
  DOMAIN,
  DOMAIN_AND_ADDRESS;

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    AccessControl.Session session = ClientAccess.sessionOf(context);
    Origin destination = context.route().origin();
    if (this == DOMAIN_AND_ADDRESS) {
      session.checkDestination(destination);
    } else {
      session.checkDomain(destination);
    }
    next.proceed(context, sink);
  }
}
