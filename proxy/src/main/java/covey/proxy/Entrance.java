package covey.proxy;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import covey.proxy.access.Gate;
import covey.proxy.front.ClientBuffers;
import covey.proxy.front.CountedExchange;
import covey.proxy.front.Refusals;
import covey.proxy.front.Seats;
import covey.proxy.front.WebSockets;
import covey.proxy.route.Refusal;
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
public final class Entrance extends Handler.Wrapper {
  private static final String PASS = Gate.Pass.class.getName();

  private final Seats seats;
  private final @Nullable Gate gate;

  /** With no gate, every client is welcome. */
  public Entrance(Seats seats, @Nullable Gate gate, Handler next) {
    super(next);
    this.seats = seats;
    this.gate = gate;
  }

  /** The pass of a request that has come through a gate. */
  static Gate.Pass passOf(Request request) {
    return (Gate.Pass) request.getConnectionMetaData().getAttribute(PASS);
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
    Failure noSeat = seats.refusal(client);
    if (noSeat != null) {
      return noSeat;
    }
    if (request.getMethod().equals("CONNECT") || WebSockets.isUpgrade(request)) {
      return seats.admitTunnel(client);
    }
    return ClientBuffers.of(request).budget().isSpent() ? BufferBudget.SPENT : null;
  }

  private boolean admit(Request request, Response response, Callback callback) throws Exception {
    ConnectionMetaData connection = request.getConnectionMetaData();
    if (gate == null) {
      return super.handle(request, response, callback);
    }
    Gate.Pass pass = passOf(request);
    if (pass == null || !pass.isCurrent()) {
      try {
        pass = gate.admit(((InetSocketAddress) connection.getRemoteSocketAddress()).getAddress());
      } catch (Refusal refusal) {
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
        Refusals.answer(response, refusal.get(), callback);
      } else {
        super.handle(request, response, callback);
      }
    } catch (Exception fault) {
      callback.failed(fault);
    }
  }

  private static boolean turnAway(Response response, Failure why, Callback callback) {
    response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
    Refusals.answer(response, why, callback);
    return true;
  }
}
