package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Router;

/** Chooses the route and applies its rules, which gives the request its key and its policy. */
public record RouteFilter(Router router) implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    context.setRoute(router.route(context.client()));
    next.proceed(context, sink);
  }
}
