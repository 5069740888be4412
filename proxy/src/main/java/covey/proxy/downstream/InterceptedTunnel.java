package covey.proxy.downstream;

import covey.proxy.access.AccessControl;
import covey.proxy.route.Origin;
import java.net.InetAddress;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * What a {@code CONNECT} has settled for all requests in the tunnel that it opened.
 *
 * @param origin the only one that they can reach
 * @param address by which the tunnel's port was allowed; null if that needed none
 * @param credentials the {@code Proxy-Authorization} of the {@code CONNECT}
 */
public record InterceptedTunnel(
    Interceptor opener,
    Origin origin,
    @Nullable InetAddress address,
    AccessControl.Session session,
    @Nullable String credentials) {

  /** The tunnel that a request came through; null if it was sent to the proxy itself. */
  public static @Nullable InterceptedTunnel of(Request request) {
    return ClientSocket.of(request).tunnel();
  }

  /** Whether these settings, which a reload may have put in force, would open it too. */
  @SuppressWarnings("ReferenceEquality")
  public boolean isOpenedBy(@Nullable Interceptor current) {
    return current == opener || (current != null && current.opens(origin.host()));
  }

  /** The whole URL for a path, or for the {@code *} of OPTIONS. Other targets stay as they are. */
  String url(String method, String target) {
    if (target.startsWith("/")) {
      return origin.url() + target;
    }
    return target.equals("*") && method.equals("OPTIONS") ? origin.url() : target;
  }

  /** Leaves the credentials out. */
  @Override
  public String toString() {
    return origin.url();
  }
}
