package covey.proxy.balancer;

import covey.cache.message.CachePolicy;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.proxy.JettyClientRequest;
import covey.proxy.LoginBinding;
import covey.proxy.ProxySettings;
import covey.proxy.downstream.ClientBody;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.RequestFields;
import covey.proxy.downstream.ResponseFields;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.downstream.Splice;
import covey.proxy.downstream.Via;
import covey.proxy.downstream.WebSockets;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import covey.proxy.route.PurgeRequest;
import covey.proxy.route.RoutedRequest;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Parent;
import covey.proxy.upstream.Resolver;
import covey.proxy.upstream.UpstreamSettings;
import covey.redirect.allocation.Granularity;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** The router's request path. It runs on a selector thread, so nothing that it calls may block. */
final class RouterHandler extends Handler.Abstract.NonBlocking {
  private static final String SESSION = BackendSelector.Session.class.getName();

  private final ProxySettings settings;
  private final UpstreamSettings upstream;
  private final Granularity grain;
  private final BackendPool backends;
  private final Via via;
  private final ResponseFields fields;
  private final Resolver resolver = new Resolver(DestinationPolicy.ANYWHERE);
  private final OriginClient nodes;
  private final OriginClient origins;

  RouterHandler(
      ProxySettings settings,
      UpstreamSettings upstream,
      BalancerSettings sharing,
      BackendPool backends) {
    this.upstream = upstream;
    this.settings = settings;
    this.grain = sharing.grain();
    this.backends = backends;
    this.via = new Via(settings.name());
    this.fields = new ResponseFields(settings.name(), via);
    this.nodes = toNodes(null);
    this.origins = new OriginClient(resolver, upstream);
  }

  /** Waits longer than a node does, so that a silent origin is not blamed on the node. */
  private OriginClient toNodes(@Nullable Parent node) {
    Duration connecting = upstream.connectTimeout();
    return new OriginClient(
        resolver, upstream.toward(connecting, upstream.originTimeout().plus(connecting), node));
  }

  @Override
  protected void doStop() throws Exception {
    backends.close();
    nodes.close();
    origins.close();
    resolver.close();
    super.doStop();
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    request.addIdleTimeoutListener(timeout -> false); // A wait for a node has its own limit.
    try {
      Headers headers = RequestFields.endToEnd(request.getHeaders());
      if (via.isIn(headers)) {
        throw new ProxyError(508, "The request has already passed through this router.");
      }
      ClientRequest clientRequest = new JettyClientRequest(request, headers, false);
      admit(clientRequest);
      if (!request.getMethod().equals("CONNECT")) {
        serve(request, clientRequest, response, callback);
      } else if (!settings.routing().isForward()) {
        throw new ProxyError(501, "A reverse proxy opens no tunnels.");
      } else if (request.getHttpURI().getPort() < 1) {
        throw new ProxyError(400, "CONNECT needs a host and a port.");
      } else {
        Origin end = Origin.ofTunnel(request.getHttpURI().getAuthority());
        tunnel(end, new ArrayList<>(), RetryingCall.NO_NODE, response, callback);
      }
    } catch (ProxyError refusal) {
      ErrorResponses.answer(response, refusal.failure(), callback);
    }
    return true;
  }

  /** Nodes see only the router's address, so it must itself keep strangers from a forward group. */
  private void admit(ClientRequest clientRequest) throws ProxyError {
    boolean proxies =
        settings.routing().isForward()
            && (clientRequest.method().equals("CONNECT")
                || !clientRequest.target().startsWith("/"));
    if (proxies && !settings.protocols().access().admits(clientRequest.peer())) {
      throw new ProxyError(
          403, clientRequest.peer().getHostAddress() + " may not use this proxy (allow-clients).");
    }
  }

  private void serve(
      Request request, ClientRequest clientRequest, Response response, Callback callback)
      throws ProxyError {
    BackendSelector.Asked asked = asked(request, clientRequest);
    String target = asked.target();
    boolean local = target.startsWith("/") || !settings.routing().isForward();
    BackendSelector ways =
        new BackendSelector(
            backends, nodes, origins, asked, session(request, asked), n -> local || mayProxy(n));
    if (WebSockets.isUpgrade(request)) {
      Backend node = ways.enter(List.of());
      if (node == null) {
        throw new ProxyError(RetryingCall.NO_NODE.status(), RetryingCall.NO_NODE.cause());
      }
      node.leave();
      new WebSockets(nodes, fields)
          .open(ways.route(node), asked.request().headers(), asked.hop(), response, callback);
      return;
    }
    ResponseWriter writer = new ResponseWriter(response, callback, fields, asked.body());
    Loader call = (sent, sink) -> new RetryingCall(sent, asked.hasBody(), ways, sink).start();
    (asked.request().isSafe() ? writer.tied(call) : call).load(asked.request(), writer);
  }

  private BackendSelector.Asked asked(Request request, ClientRequest clientRequest)
      throws ProxyError {
    String target = clientRequest.target();
    boolean forward = settings.routing().isForward();
    // Without an origin of its own, a router leaves it to the nodes what a path means.
    RoutedRequest plan =
        forward && (target.startsWith("/") || target.equals("*"))
            ? null
            : settings.routing().router().plan(clientRequest);
    Headers sent =
        clientRequest
            .headers()
            .without("Proxy-Redirect")
            .with("X-Forwarded-For", clientRequest.peer().getHostAddress());
    return new BackendSelector.Asked(
        new covey.cache.message.Request(
            clientRequest.method(),
            plan == null ? target : plan.request().key(),
            clientRequest.authority().isEmpty()
                ? sent
                : sent.with("Host", clientRequest.authority()),
            CachePolicy.DEFAULT),
        target,
        ClientBody.of(request),
        // An origin's answer to a purge would pass for the group's.
        forward || PurgeRequest.isPurge(clientRequest.method()) ? null : plan,
        LoginBinding.loginOf(request.getConnectionMetaData(), clientRequest.headers()),
        via.received(request.getConnectionMetaData().getHttpVersion()));
  }

  private BackendSelector.Session session(Request request, BackendSelector.Asked asked) {
    if (request.getConnectionMetaData().getAttribute(SESSION)
        instanceof BackendSelector.Session known) {
      return known;
    }
    BackendSelector.Session session = new BackendSelector.Session(asked.target());
    if (grain == Granularity.CONNECTION || asked.login() != null) {
      request.getConnectionMetaData().setAttribute(SESSION, session);
    }
    return session;
  }

  /** A forward proxy on loopback trusts its clients to be local, and the router's may not be. */
  private boolean mayProxy(Backend node) {
    return settings.listen().getAddress().isLoopbackAddress() || !node.isOnLoopback();
  }

  private void tunnel(
      Origin end, List<Backend> tried, Failure otherwise, Response response, Callback callback) {
    Backend node =
        tried.size() < RetryingCall.MOST_NODES
            ? backends.enter(end.url(), end.url(), null, n -> mayProxy(n) && !tried.contains(n))
            : null;
    if (node == null) {
      ErrorResponses.answer(response, otherwise, callback);
      return;
    }
    tried.add(node);
    node.tunnels(this::toNodes)
        .tunnel(
            end,
            pipe -> {
              node.leave();
              response.setStatus(200);
              Splice.begin(response, callback, pipe);
            },
            failure -> {
              node.leave();
              tunnel(end, tried, failure, response, callback);
            });
  }
}
