package covey.proxy;

import covey.cache.ByteSize;
import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Sink;
import covey.cluster.group.Member;
import covey.cluster.serve.Detour;
import covey.proxy.failover.Failover;
import covey.proxy.failover.HealthChecks;
import covey.proxy.front.ClientBody;
import covey.proxy.front.Connectors;
import covey.proxy.front.Refusals;
import covey.proxy.front.RequestFields;
import covey.proxy.front.ResponseFields;
import covey.proxy.front.ResponseWriter;
import covey.proxy.front.Tunnels;
import covey.proxy.front.Via;
import covey.proxy.front.WebSockets;
import covey.proxy.neighbour.Neighbours;
import covey.proxy.origin.ConnectionLogin;
import covey.proxy.origin.OriginClient;
import covey.proxy.route.Origin;
import covey.proxy.route.Plan;
import covey.proxy.route.PurgeRequest;
import covey.proxy.route.Refusal;
import covey.proxy.route.Route;
import covey.proxy.route.Router;
import covey.proxy.watch.Traffic;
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
  private final Service service;
  private final PurgeMethod purges;
  private final OriginClient origins;
  private final WebSockets webSockets;
  private final @Nullable Tunnels tunnels;
  private final Traffic traffic;
  private @Nullable HealthChecks checks;

  ProxyHandler(
      String name,
      Router router,
      Service service,
      PurgeMethod purges,
      Redirects redirects,
      @Nullable Neighbours neighbours,
      OriginClient origins,
      @Nullable Tunnels tunnels,
      Traffic traffic) {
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
        throw new Refusal(508, "The request has already passed through this proxy.");
      }
      if (HttpMethod.CONNECT.asString().equals(request.getMethod())) {
        tunnel(request, response, callback);
      } else if (PurgeRequest.isPurge(request.getMethod())) {
        purges.answer(arrival(request, headers), response, callback);
      } else {
        serve(request, headers, response, callback);
      }
    } catch (Refusal refusal) {
      Refusals.answer(response, refusal.failure(), callback);
    }
    return true;
  }

  private void tunnel(Request request, Response response, Callback callback) throws Exception {
    if (tunnels != null) {
      String authority = Objects.requireNonNullElse(request.getHttpURI().getAuthority(), "");
      Entrance.passOf(request).tunnel(Origin.ofTunnel(authority));
    }
    if (tunnels == null || !tunnels.handle(request, response, callback)) {
      throw new Refusal(501, "A reverse proxy opens no tunnels.");
    }
  }

  private void serve(Request request, Headers headers, Response response, Callback callback)
      throws Refusal {
    Plan routed = router.plan(arrival(request, headers));
    LoginBinding binding = LoginBinding.of(routed, request.getConnectionMetaData());
    Plan plan = binding == null ? routed : binding;
    if (tunnels != null) {
      Entrance.passOf(request).visit(plan.origin());
    }
    String hop = via.received(request.getConnectionMetaData().getHttpVersion());
    if (WebSockets.isUpgrade(request)) {
      Route route = plan.attempts().get(0).route();
      webSockets.open(route, plan.outgoing(plan.request()).headers(), hop, response, callback);
      return;
    }
    ClientBody body = ClientBody.of(request);
    ResponseWriter client = new ResponseWriter(response, callback, fields, body, traffic);
    Miss miss = new Miss(plan, hop, body, binding == null ? null : binding.login(), client);
    service.serve(miss.hasBody() ? withBody(plan.request()) : plan.request(), miss, client);
  }

  private JettyArrival arrival(Request request, Headers headers) {
    return new JettyArrival(request, headers, tunnels == null);
  }

  /**
   * The ways out for a request that this node cannot answer. One object, since a hit makes it too.
   */
  private final class Miss implements Loader, Detour {
    private final Plan plan;
    private final String hop;
    private final @Nullable ClientBody body;
    private final @Nullable ConnectionLogin login;
    private final ResponseWriter client;

    Miss(
        Plan plan,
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
            Handoff.location(router, arrival(request, headers), holder.url());
        location.ifPresent(url -> client.redirect(HttpStatus.TEMPORARY_REDIRECT_307, url));
        return location.isPresent();
      } catch (Refusal noRouteThere) {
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
