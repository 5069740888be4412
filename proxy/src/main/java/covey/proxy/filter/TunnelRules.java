package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Router;
import java.util.Objects;

/** Finds the rules that cover a {@code CONNECT}, which has a host and a client but no path. */
public record TunnelRules(Router router) implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (context.client().method().equals("CONNECT")) {
      String authority = context.exchange().request().getHttpURI().getAuthority();
      Origin end = Origin.of("https", Objects.requireNonNullElse(authority, ""));
      context.setActions(router.forTunnel(context.client(), end));
    }
    next.proceed(context, sink);
  }
}
