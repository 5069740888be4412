package covey.proxy.front;

import covey.cache.message.Failure;
import covey.proxy.origin.Failures;
import covey.proxy.origin.OriginClient;
import covey.proxy.origin.Resolver;
import covey.proxy.route.Origin;
import covey.proxy.route.Refusal;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ConnectHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.jspecify.annotations.Nullable;

/** CONNECT: Jetty moves the bytes, once a name has been resolved and checked off its threads. */
public final class Tunnels extends ConnectHandler {
  static final Duration IDLE_LIMIT = Duration.ofMinutes(15);
  private static final String UNTRIED = Untried.class.getName();

  private final Resolver resolver;
  private final @Nullable OriginClient throughParent;

  /** The addresses of a request's host that are left to try. */
  private record Untried(Iterator<InetAddress> addresses) {}

  public Tunnels(Resolver resolver, Duration connectTimeout) {
    this(resolver, connectTimeout, null);
  }

  /** With a client that has a parent, tunnels lead through it. */
  public Tunnels(Resolver resolver, Duration connectTimeout, @Nullable OriginClient throughParent) {
    this.throughParent = throughParent;
    this.resolver = resolver;
    setConnectTimeout(connectTimeout.toMillis());
    setIdleTimeout(IDLE_LIMIT.toMillis());
    setBufferSize(64 * 1024);
  }

  @Override
  protected void handleConnect(
      Request request, Response response, Callback callback, @Nullable String authority) {
    if (authority == null || request.getHttpURI().getPort() < 1) {
      Refusals.answer(response, new Failure(400, "CONNECT needs a host and a port."), callback);
      return;
    }
    if (throughParent != null) {
      relay(throughParent, authority, response, callback);
      return;
    }
    Runnable resolveAndConnect =
        () -> {
          try {
            List<InetAddress> addresses =
                resolver.resolve(
                    request.getHttpURI().getHost(), request.getHttpURI().getPort(), true);
            request.setAttribute(UNTRIED, new Untried(addresses.iterator()));
            super.handleConnect(request, response, callback, authority);
          } catch (UnknownHostException e) {
            onConnectFailure(request, response, callback, e);
          }
        };
    try {
      resolver.execute(resolveAndConnect);
    } catch (RejectedExecutionException e) {
      onConnectFailure(request, response, callback, e);
    }
  }

  private static void relay(
      OriginClient origins, String authority, Response response, Callback callback) {
    try {
      origins.tunnel(
          Origin.ofTunnel(authority),
          pipe -> {
            response.setStatus(200);
            Splice.begin(response, callback, pipe);
          },
          failure -> Refusals.answer(response, failure, callback));
    } catch (Refusal refusal) {
      Refusals.answer(response, refusal.failure(), callback);
    }
  }

  @Override
  protected void connectToServer(
      Request request, String host, int port, Promise<SocketChannel> promise) {
    InetAddress next = ((Untried) request.getAttribute(UNTRIED)).addresses().next();
    super.connectToServer(request, next.getHostAddress(), port, promise);
  }

  @Override
  protected void onConnectSuccess(ConnectContext context, UpstreamConnection upstream) {
    context.getEndPoint().setIdleTimeout(IDLE_LIMIT.toMillis());
    super.onConnectSuccess(context, upstream);
  }

  @Override
  protected void onConnectFailure(
      Request request, Response response, Callback callback, Throwable cause) {
    String authority = request.getHttpURI().getAuthority();
    if (request.getAttribute(UNTRIED) instanceof Untried untried && untried.addresses().hasNext()) {
      super.handleConnect(request, response, callback, authority);
    } else {
      Refusals.answer(response, Failures.connecting(authority, cause), callback);
    }
  }
}
