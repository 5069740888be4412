package covey.proxy;

import covey.cache.message.Headers;
import covey.cache.message.Rules;
import covey.proxy.front.ClientBody;
import covey.proxy.front.Connectors;
import covey.proxy.front.Refusals;
import covey.proxy.front.RequestFields;
import covey.proxy.front.ResponseFields;
import covey.proxy.front.ResponseWriter;
import covey.proxy.front.Tunnels;
import covey.proxy.front.Via;
import covey.proxy.origin.OriginClient;
import covey.proxy.route.Refusal;
import covey.proxy.route.Route;
import covey.proxy.route.Router;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** The request path. It runs on a selector thread, so nothing that it calls may block. */
final class ProxyHandler extends Handler.Abstract.NonBlocking {
  private final Via via;
  private final ResponseFields fields;
  private final Router router;
  private final Service service;
  private final OriginClient origins;
  private final @Nullable Tunnels tunnels;

  ProxyHandler(
      String name,
      Router router,
      Service service,
      OriginClient origins,
      @Nullable Tunnels tunnels) {
    this.via = new Via(name);
    this.fields = new ResponseFields(name, via);
    this.router = router;
    this.service = service;
    this.origins = origins;
    this.tunnels = tunnels;
    if (tunnels != null) {
      installBean(tunnels, true);
    }
  }

  @Override
  public void setServer(Server server) {
    super.setServer(server);
    if (tunnels != null) {
      tunnels.setServer(server);
    }
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    // A wait for the origin has its own limit. Stalled reads and writes still time out.
    request.addIdleTimeoutListener(timeout -> false);
    try {
      Headers headers = RequestFields.endToEnd(request.getHeaders());
      if (via.isIn(headers)) {
        throw new Refusal(508, "The request has already passed through this proxy.");
      }
      if (!HttpMethod.CONNECT.asString().equals(request.getMethod())) {
        serve(request, headers, response, callback);
      } else if (tunnels == null || !tunnels.handle(request, response, callback)) {
        throw new Refusal(501, "A reverse proxy opens no tunnels.");
      }
    } catch (Refusal refusal) {
      Refusals.answer(response, refusal.failure(), callback);
    }
    return true;
  }

  private void serve(Request request, Headers headers, Response response, Callback callback)
      throws Refusal {
    String method = request.getMethod();
    Route route = router.route(method, Connectors.rawTarget(request));
    ClientBody body = ClientBody.of(request);
    boolean reads = method.equals("GET") || method.equals("HEAD");
    // The key cannot tell what a body would change in the answer.
    Rules rules =
        reads && body != null && body.length() != 0 ? route.rules().bypassing() : route.rules();
    String hop = via.received(request.getConnectionMetaData().getHttpVersion());
    service.serve(
        new covey.cache.message.Request(method, route.key(), headers, rules),
        (asked, sink) -> origins.fetch(route, asked, hop, body, sink),
        new ResponseWriter(response, callback, fields, body));
  }
}
