package covey.proxy.downstream;

import covey.cache.message.Headers;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.Handoff;
import covey.proxy.route.ProxyError;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;

/** Jetty's request, as routing sees it. */
public record JettyClientRequest(Request request, Headers headers, boolean takesHandoffs, long id)
    implements ClientRequest {
  @Override
  public String method() {
    return request.getMethod();
  }

  @Override
  public String target() throws ProxyError {
    String target = Connectors.rawTarget(request);
    return takesHandoffs ? Handoff.unmarked(target) : target;
  }

  @Override
  public String authority() {
    String host = request.getHeaders().get(HttpHeader.HOST);
    if (host != null) {
      return host;
    }
    InterceptedTunnel tunnel = InterceptedTunnel.of(request);
    return tunnel != null
        ? tunnel.origin().authority()
        : Objects.requireNonNullElse(request.getHttpURI().getAuthority(), "");
  }

  /** By the connection: the scheme in a request is the client's to choose. */
  @Override
  public boolean isSecure() {
    return request.getConnectionMetaData().getConnection().getEndPoint().isSecure();
  }

  @Override
  public InetAddress peer() {
    return ((InetSocketAddress) request.getConnectionMetaData().getRemoteSocketAddress())
        .getAddress();
  }

  @Override
  public Headers claims() {
    return RequestFields.claims(request.getHeaders());
  }
}
