package covey.proxy.pipeline;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import covey.proxy.downstream.ClientBuffers;
import covey.proxy.downstream.ConnectionLimiter;
import covey.proxy.downstream.CountedExchange;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.JettyClientRequest;
import covey.proxy.downstream.RequestFields;
import covey.proxy.downstream.ResponseFields;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.downstream.Via;
import covey.proxy.downstream.WebSockets;
import covey.proxy.monitor.TrafficCounters;
import java.util.concurrent.ThreadLocalRandom;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * Where Jetty hands a request over. One that is within the limits on connections and memory gets a
 * context, and enters the client filters. This runs on a selector thread.
 */
public final class AdmissionHandler extends Handler.Abstract.NonBlocking {
  private final ConnectionLimiter limiter;
  private final TrafficCounters traffic;
  private final Via via;
  private final ResponseFields fields;
  private final boolean takesHandoffs;
  private final ClientChain filters;

  /** A server that takes hand-offs removes their mark from a target. */
  public AdmissionHandler(
      String name,
      boolean takesHandoffs,
      ConnectionLimiter limiter,
      TrafficCounters traffic,
      ClientChain filters) {
    this.via = new Via(name);
    this.fields = new ResponseFields(name, via);
    this.takesHandoffs = takesHandoffs;
    this.limiter = limiter;
    this.traffic = traffic;
    this.filters = filters;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    Failure noRoom = refusal(request);
    if (noRoom != null) {
      response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
      ErrorResponses.answer(response, noRoom, callback);
      return true;
    }
    // A wait for the origin has its own limit. Stalled reads and writes still time out.
    request.addIdleTimeoutListener(timeout -> false);
    CountedExchange exchange = new CountedExchange(callback);
    ResponseWriter writer = new ResponseWriter(response, exchange, fields);
    RequestContext context =
        new RequestContext(
            new JettyClientRequest(
                request,
                RequestFields.endToEnd(request.getHeaders()),
                takesHandoffs,
                // Random, since a counter would be shared by all threads, and repeat on other
                // nodes.
                ThreadLocalRandom.current().nextLong()),
            via.received(request.getConnectionMetaData().getHttpVersion()),
            writer,
            traffic);
    writer.reportTo(context);
    if (traffic.log() != null) {
      context.attach();
    }
    filters.proceed(context, writer);
    exchange.countIfUnfinished(request);
    return true;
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
}
