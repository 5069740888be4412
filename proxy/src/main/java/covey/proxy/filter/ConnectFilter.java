package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import covey.proxy.rule.Action;
import covey.proxy.rule.SyntheticResponse;
import java.util.Objects;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * {@code CONNECT}: gives the client's connection to a tunnel, if its domain is allowed.
 *
 * @param tunnels null for a reverse proxy. Otherwise {@link ClientAccess} must have run.
 * @param directTunnels for a rule that goes past the parent
 */
public record ConnectFilter(
    Request.@Nullable Handler tunnels, Request.@Nullable Handler directTunnels)
    implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    Request.Handler chosen = context.actions().is(Action.NO_PARENT) ? directTunnels : tunnels;
    if (!context.client().method().equals("CONNECT")) {
      next.proceed(context, sink);
    } else if (chosen == null || !open(chosen, context)) {
      throw new ProxyError(501, "A reverse proxy opens no tunnels.");
    }
  }

  private static boolean open(Request.Handler tunnels, RequestContext context) throws ProxyError {
    SyntheticResponse response = context.actions().refusal();
    if (response != null) {
      throw new ProxyError(response.status(), "A rule closes this tunnel.");
    }
    ResponseWriter client = context.exchange();
    String authority = Objects.requireNonNullElse(client.request().getHttpURI().getAuthority(), "");
    ClientAccess.sessionOf(context).checkDomain(Origin.ofTunnel(authority));
    try {
      return tunnels.handle(client.request(), client.response(), client.callback());
    } catch (ProxyError refusal) {
      throw refusal;
    } catch (Exception fault) {
      client.callback().failed(fault);
      return true;
    }
  }
}
