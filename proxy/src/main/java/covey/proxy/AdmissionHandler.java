package covey.proxy;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import covey.proxy.access.AccessControl;
import covey.proxy.downstream.ClientBuffers;
import covey.proxy.downstream.ConnectionLimiter;
import covey.proxy.downstream.CountedExchange;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.WebSockets;
import covey.proxy.route.ProxyError;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * What a request passes first: the limits on connections and memory, and a forward proxy's list of
 * clients.
 */
public final class AdmissionHandler extends Handler.Wrapper {
  private static final String PASS = AccessControl.Pass.class.getName();

  private final ConnectionLimiter limiter;
  private final @Nullable AccessControl gate;

  /** With no gate, every client is welcome. */
  public AdmissionHandler(ConnectionLimiter limiter, @Nullable AccessControl gate, Handler next) {
    super(next);
    this.limiter = limiter;
    this.gate = gate;
  }

  /** The pass of a request that has come through a gate. */
  static AccessControl.Pass passOf(Request request) {
    return (AccessControl.Pass) request.getConnectionMetaData().getAttribute(PASS);
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    Failure noRoom = refusal(request);
    if (noRoom != null) {
      return turnAway(response, noRoom, callback);
    }
    CountedExchange exchange = new CountedExchange(callback);
    boolean handled = admit(request, response, exchange);
    if (handled) {
      exchange.countIfUnfinished(request);
    }
    return handled;
  }

  private @Nullable Failure refusal(Request request) {
    EndPoint client = request.getConnectionMetaData().getConnection().getEndPoint();
    Failure overLimit = limiter.refusal(client);
    if (overLimit != null) {
      return overLimit;
    }
    if (request.getMethod().equals("CONNECT") || WebSockets.isUpgrade(request)) {
      return limiter.admitTunnel(client);
    }
    return ClientBuffers.of(request).budget().isSpent() ? BufferBudget.SPENT : null;
  }

  private boolean admit(Request request, Response response, Callback callback) throws Exception {
    ConnectionMetaData connection = request.getConnectionMetaData();
    if (gate == null) {
      return super.handle(request, response, callback);
    }
    AccessControl.Pass pass = passOf(request);
    if (pass == null || !pass.isCurrent()) {
      try {
        pass = gate.admit(((InetSocketAddress) connection.getRemoteSocketAddress()).getAddress());
      } catch (ProxyError refusal) {
        return turnAway(response, refusal.failure(), callback);
      }
      connection.setAttribute(PASS, pass);
    }
    String credentials = request.getHeaders().get(HttpHeader.PROXY_AUTHORIZATION);
    if (pass.covers(credentials)) {
      return super.handle(request, response, callback);
    }
    pass.logIn(credentials)
        .thenAccept(refusal -> resume(refusal, request, response, callback))
        .exceptionally(
            fault -> {
              callback.failed(fault);
              return null;
            });
    return true;
  }

  private void resume(
      Optional<Failure> refusal, Request request, Response response, Callback callback) {
    try {
      if (refusal.isPresent()) {
        ErrorResponses.answer(response, refusal.get(), callback);
      } else {
        super.handle(request, response, callback);
      }
    } catch (Exception fault) {
      callback.failed(fault);
    }
  }

  private static boolean turnAway(Response response, Failure why, Callback callback) {
    response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
    ErrorResponses.answer(response, why, callback);
    return true;
  }
}
