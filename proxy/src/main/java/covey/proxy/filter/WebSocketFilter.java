package covey.proxy.filter;

import covey.cache.message.Headers;
import covey.cache.message.Sink;
import covey.proxy.downstream.WebSockets;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.OriginTarget;
import covey.proxy.rule.Action;
import covey.proxy.upstream.OriginClients;

/**
 * Sends a WebSocket's handshake straight to the first origin, with the route's forwarded fields.
 */
public record WebSocketFilter(OriginClients clients) implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    if (WebSockets.isUpgrade(context.exchange().request())) {
      OriginTarget target = context.origins().get(0).target();
      Headers headers = context.outgoing(context.request()).headers();
      WebSockets.open(
          clients.forOrigin(context.actions().is(Action.NO_PARENT)),
          target,
          headers,
          context.hop(),
          context.exchange());
    } else {
      next.proceed(context, sink);
    }
  }
}
