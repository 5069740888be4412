package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import java.util.Objects;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * {@code CONNECT}: gives the client's connection to a tunnel, if its domain is allowed.
 *
 * @param tunnels null for a reverse proxy. Otherwise {@link ClientAccess} must have run.
 */
public record ConnectFilter(Request.@Nullable Handler tunnels) implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (!context.client().method().equals("CONNECT")) {
      next.proceed(context, sink);
    } else if (tunnels == null || !open(tunnels, context)) {
      throw new ProxyError(501, "A reverse proxy opens no tunnels.");
    }
  }

  private static boolean open(Request.Handler tunnels, RequestContext context) throws ProxyError {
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
