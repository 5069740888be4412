package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.proxy.access.AccessControl;
import covey.proxy.downstream.InterceptedTunnel;
import covey.proxy.downstream.Interceptor;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import covey.proxy.upstream.ConnectRace;
import covey.proxy.upstream.Failures;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Resolver;
import java.net.InetAddress;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * Opens the tunnels to the hosts of {@code intercept}, and keeps each request inside one to its
 * tunnel's host. {@link ClientAccess} must have run.
 *
 * @param inForce yields null while nothing is intercepted
 * @param resolver null if names are left to a parent
 */
public record InterceptFilter(
    Supplier<@Nullable Interceptor> inForce,
    AccessControl access,
    @Nullable Resolver resolver,
    OriginClient origins)
    implements ClientFilter {
  private static final int MISDIRECTED = 421;
  private static final Pattern URL = Pattern.compile("(?i)(?:https|wss)://([^/?]*)");
  private static final Pattern PORT = Pattern.compile(":[0-9]+$");

  /** Makes a filter skip the requests in opened tunnels, which are meant for the origin alone. */
  public static ClientFilter outsideTunnels(ClientFilter filter) {
    return (context, sink, next) -> {
      if (InterceptedTunnel.of(context.exchange().request()) == null) {
        filter.filter(context, sink, next);
      } else {
        next.proceed(context, sink);
      }
    };
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    Request request = context.exchange().request();
    InterceptedTunnel tunnel = InterceptedTunnel.of(request);
    Interceptor interceptor = inForce.get();
    if (tunnel != null) {
      confine(context.client(), tunnel.origin());
      if (!tunnel.isOpenedBy(interceptor)) {
        context.exchange().closeConnection();
      }
    } else if (interceptor != null
        && request.getMethod().equals("CONNECT")
        && request.getHttpURI().getPort() > 0) {
      Origin end =
          Origin.of("https", Objects.requireNonNullElse(request.getHttpURI().getAuthority(), ""));
      if (interceptor.opens(end.host())) {
        open(interceptor, end, context, sink);
        return;
      }
    }
    next.proceed(context, sink);
  }

  /** Allows what would be allowed of any tunnel, but without connecting. */
  private void open(Interceptor interceptor, Origin end, RequestContext context, Sink sink)
      throws ProxyError {
    ClientAccess.sessionOf(context).checkDomain(end);
    InetAddress evident = end.evidentAddress();
    String objection = access.objection(evident, end.port(), true);
    if (objection == null) {
      begin(interceptor, end, evident, context);
    } else if (evident != null || resolver == null) {
      throw new ProxyError(403, end.hostAndPort() + " " + objection);
    } else {
      // The port may yet be open at the name's address, as all are from loopback to loopback.
      ConnectRace.run(
              resolver,
              new ConnectRace.Target(end.host(), end.port(), ConnectRace.Kind.TUNNEL, null),
              CompletableFuture::completedFuture,
              unneeded -> {})
          .thenAccept(allowed -> begin(interceptor, end, allowed.getAddress(), context))
          .exceptionally(
              cause -> {
                sink.fail(Failures.connecting(end.hostAndPort(), cause));
                return null;
              });
    }
  }

  private void begin(
      Interceptor interceptor, Origin end, @Nullable InetAddress address, RequestContext context) {
    String credentials =
        context.exchange().request().getHeaders().get(HttpHeader.PROXY_AUTHORIZATION);
    interceptor.open(
        context.exchange(),
        new InterceptedTunnel(
            interceptor, end, address, ClientAccess.sessionOf(context), credentials),
        origins);
  }

  private static void confine(ClientRequest client, Origin end) throws ProxyError {
    if (client.method().equals("CONNECT")) {
      throw new ProxyError(501, "No tunnel can be opened inside an intercepted one.");
    }

    if (!isAt(end, client.target()) || !names(end, client.authority())) {
      throw new ProxyError(MISDIRECTED, "This tunnel leads only to " + end.url() + ".");
    }
  }

  private static boolean isAt(Origin end, String url) throws ProxyError {
    if (url.startsWith(end.url()) && url.startsWith("/", end.url().length())) {
      return true;
    }
    Matcher parts = URL.matcher(url);
    return parts.lookingAt() && Origin.of("https", parts.group(1)).equals(end);
  }

  /** {@code Host} only has to agree, since it is not passed on. Clients drop a port or a dot. */
  private static boolean names(Origin end, String authority) throws ProxyError {
    if (authority.equals(end.authority())) {
      return true;
    }
    Origin named = Origin.of("https", authority);
    return named.name().equals(end.name())
        && (named.port() == end.port() || !PORT.matcher(authority).find());
  }
}
