package covey.proxy;

import covey.cache.ByteSize;
import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Sink;
import covey.cluster.group.Member;
import covey.cluster.request.PeerRedirect;
import covey.proxy.downstream.ClientBody;
import covey.proxy.downstream.Connectors;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.RequestFields;
import covey.proxy.downstream.ResponseFields;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.downstream.Tunnels;
import covey.proxy.downstream.Via;
import covey.proxy.downstream.WebSockets;
import covey.proxy.failover.Failover;
import covey.proxy.failover.HealthChecks;
import covey.proxy.monitor.TrafficCounters;
import covey.proxy.neighbour.Neighbours;
import covey.proxy.route.Origin;
import covey.proxy.route.OriginTarget;
import covey.proxy.route.ProxyError;
import covey.proxy.route.PurgeRequest;
import covey.proxy.route.RoutedRequest;
import covey.proxy.route.Router;
import covey.proxy.upstream.ConnectionLogin;
import covey.proxy.upstream.OriginClient;
import java.util.Objects;
import java.util.Optional;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** The request path. It runs on a selector thread, so nothing that it calls may block. */
final class ProxyHandler extends Handler.Abstract.NonBlocking {
  private static final int PROXY_REDIRECT = 317;

  private final Redirects redirects;
  private final @Nullable Neighbours neighbours;
  private final Via via;
  private final ResponseFields fields;
  private final Router router;
  private final RequestHandler service;
  private final PurgeMethod purges;
  private final OriginClient origins;
  private final WebSockets webSockets;
  private final @Nullable Tunnels tunnels;
  private final TrafficCounters traffic;
  private @Nullable HealthChecks checks;

  ProxyHandler(
      String name,
      Router router,
      RequestHandler service,
      PurgeMethod purges,
      Redirects redirects,
      @Nullable Neighbours neighbours,
      OriginClient origins,
      @Nullable Tunnels tunnels,
      TrafficCounters traffic) {
    this.traffic = traffic;
    this.via = new Via(name);
    this.fields = new ResponseFields(name, via);
    this.router = router;
    this.neighbours = neighbours;
    this.redirects = redirects;
    this.service = service;
    this.purges = purges;
    this.origins = origins;
    this.webSockets = new WebSockets(origins, fields);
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
  protected void doStart() throws Exception {
    super.doStart();
    restartChecks();
  }

  /** Runs the health checks of the routes in force, and no others. */
  synchronized void restartChecks() {
    stopChecks();
    String hop = via.received(HttpVersion.HTTP_1_1);
    checks =
        new HealthChecks(
            getServer().getScheduler(),
            (route, asked, sink) -> origins.fetch(route, asked, hop, null, sink));
    router.probes().forEach(checks::start);
  }

  private synchronized void stopChecks() {
    if (checks != null) {
      checks.close();
    }
  }

  @Override
  protected void doStop() throws Exception {
    stopChecks();
    super.doStop();
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    // A wait for the origin has its own limit. Stalled reads and writes still time out.
    request.addIdleTimeoutListener(timeout -> false);
    try {
      Headers headers = RequestFields.endToEnd(request.getHeaders());
      if (via.isIn(headers)) {
        throw new ProxyError(508, "The request has already passed through this proxy.");
      }
      if (HttpMethod.CONNECT.asString().equals(request.getMethod())) {
        tunnel(request, response, callback);
      } else if (PurgeRequest.isPurge(request.getMethod())) {
        purges.answer(clientRequest(request, headers), response, callback);
      } else {
        serve(request, headers, response, callback);
      }
    } catch (ProxyError refusal) {
      ErrorResponses.answer(response, refusal.failure(), callback);
    }
    return true;
  }

  private void tunnel(Request request, Response response, Callback callback) throws Exception {
    if (tunnels != null) {
      String authority = Objects.requireNonNullElse(request.getHttpURI().getAuthority(), "");
      AdmissionHandler.passOf(request).tunnel(Origin.ofTunnel(authority));
    }
    if (tunnels == null || !tunnels.handle(request, response, callback)) {
      throw new ProxyError(501, "A reverse proxy opens no tunnels.");
    }
  }

  private void serve(Request request, Headers headers, Response response, Callback callback)
      throws ProxyError {
    RoutedRequest routed = router.plan(clientRequest(request, headers));
    LoginBinding binding = LoginBinding.of(routed, request.getConnectionMetaData());
    RoutedRequest plan = binding == null ? routed : binding;
    if (tunnels != null) {
      AdmissionHandler.passOf(request).visit(plan.origin());
    }
    String hop = via.received(request.getConnectionMetaData().getHttpVersion());
    if (WebSockets.isUpgrade(request)) {
      OriginTarget route = plan.attempts().get(0).route();
      webSockets.open(route, plan.outgoing(plan.request()).headers(), hop, response, callback);
      return;
    }
    ClientBody body = ClientBody.of(request);
    ResponseWriter client = new ResponseWriter(response, callback, fields, body, traffic);
    Miss miss = new Miss(plan, hop, body, binding == null ? null : binding.login(), client);
    service.serve(miss.hasBody() ? withBody(plan.request()) : plan.request(), miss, client);
  }

  private JettyClientRequest clientRequest(Request request, Headers headers) {
    return new JettyClientRequest(request, headers, tunnels == null);
  }

  /**
   * The ways out for a request that this node cannot answer. One object, since a hit makes it too.
   */
  private final class Miss implements Loader, PeerRedirect {
    private final RoutedRequest plan;
    private final String hop;
    private final @Nullable ClientBody body;
    private final @Nullable ConnectionLogin login;
    private final ResponseWriter client;

    Miss(
        RoutedRequest plan,
        String hop,
        @Nullable ClientBody body,
        @Nullable ConnectionLogin login,
        ResponseWriter client) {
      this.login = login;
      this.plan = plan;
      this.hop = hop;
      this.body = body;
      this.client = client;
    }

    boolean hasBody() {
      return body != null && body.length() != 0;
    }

    @Override
    public Cancellable load(covey.cache.message.Request asked, Sink sink) {
      return neighbours == null || hasBody()
          ? fromOrigin(asked, sink)
          : neighbours.load(plan, asked, hop, this::fromOrigin, sink);
    }

    private Cancellable fromOrigin(covey.cache.message.Request asked, Sink sink) {
      return Failover.fetch(
          plan,
          asked,
          hasBody(),
          (route, outgoing, answer) -> origins.fetch(route, outgoing, hop, body, login, answer),
          sink);
    }

    @Override
    public boolean take(Member holder, long length) {
      Request request = client.request();
      String wish = request.getHeaders().get(RequestFields.PROXY_REDIRECT);
      if (holder.url().isEmpty() || "followed".equalsIgnoreCase(wish)) {
        return false;
      }
      try {
        if (Handoff.isMarked(Connectors.rawTarget(request))) {
          return false;
        }
        if (redirects.proxyRedirect() && "accept".equalsIgnoreCase(wish)) {
          client.redirect(PROXY_REDIRECT, holder.url());
          return true;
        }
        ByteSize size = redirects.handoffSize();
        if (tunnels != null || size == null || length <= size.bytes()) {
          return false;
        }
        Headers headers = RequestFields.endToEnd(request.getHeaders());
        Optional<String> location =
            Handoff.location(router, clientRequest(request, headers), holder.url());
        location.ifPresent(url -> client.redirect(HttpStatus.TEMPORARY_REDIRECT_307, url));
        return location.isPresent();
      } catch (ProxyError noRouteThere) {
        return false;
      }
    }
  }

  /** The key cannot tell what a body would change in the answer to a read. */
  private static covey.cache.message.Request withBody(covey.cache.message.Request asked) {
    return asked.isGet() || asked.isHead()
        ? new covey.cache.message.Request(
            asked.method(), asked.key(), asked.headers(), asked.rules().bypassing())
        : asked;
  }
}
