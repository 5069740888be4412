package covey.proxy.router;

import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Rules;
import covey.proxy.JettyArrival;
import covey.proxy.LoginBinding;
import covey.proxy.ProxySettings;
import covey.proxy.front.ClientBody;
import covey.proxy.front.Refusals;
import covey.proxy.front.RequestFields;
import covey.proxy.front.ResponseFields;
import covey.proxy.front.ResponseWriter;
import covey.proxy.front.Splice;
import covey.proxy.front.Via;
import covey.proxy.front.WebSockets;
import covey.proxy.origin.OriginClient;
import covey.proxy.origin.Parent;
import covey.proxy.origin.Resolver;
import covey.proxy.origin.UpstreamSettings;
import covey.proxy.route.Arrival;
import covey.proxy.route.Origin;
import covey.proxy.route.Plan;
import covey.proxy.route.PurgeRequest;
import covey.proxy.route.Reach;
import covey.proxy.route.Refusal;
import covey.redirect.allocation.Grain;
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
  private static final String SESSION = Itinerary.Session.class.getName();

  private final ProxySettings settings;
  private final UpstreamSettings upstream;
  private final Grain grain;
  private final Fleet fleet;
  private final Via via;
  private final ResponseFields fields;
  private final Resolver resolver = new Resolver(Reach.ANYWHERE);
  private final OriginClient nodes;
  private final OriginClient origins;

  RouterHandler(ProxySettings settings, UpstreamSettings upstream, Sharing sharing, Fleet fleet) {
    this.upstream = upstream;
    this.settings = settings;
    this.grain = sharing.grain();
    this.fleet = fleet;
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
    fleet.close();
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
        throw new Refusal(508, "The request has already passed through this router.");
      }
      Arrival arrival = new JettyArrival(request, headers, false);
      admit(arrival);
      if (!request.getMethod().equals("CONNECT")) {
        serve(request, arrival, response, callback);
      } else if (!settings.routing().isForward()) {
        throw new Refusal(501, "A reverse proxy opens no tunnels.");
      } else if (request.getHttpURI().getPort() < 1) {
        throw new Refusal(400, "CONNECT needs a host and a port.");
      } else {
        Origin end = Origin.ofTunnel(request.getHttpURI().getAuthority());
        tunnel(end, new ArrayList<>(), Journey.NO_NODE, response, callback);
      }
    } catch (Refusal refusal) {
      Refusals.answer(response, refusal.failure(), callback);
    }
    return true;
  }

  /** Nodes see only the router's address, so it must itself keep strangers from a forward group. */
  private void admit(Arrival arrival) throws Refusal {
    boolean proxies =
        settings.routing().isForward()
            && (arrival.method().equals("CONNECT") || !arrival.target().startsWith("/"));
    if (proxies && !settings.protocols().access().admits(arrival.peer())) {
      throw new Refusal(
          403, arrival.peer().getHostAddress() + " may not use this proxy (allow-clients).");
    }
  }

  private void serve(Request request, Arrival arrival, Response response, Callback callback)
      throws Refusal {
    Itinerary.Asked asked = asked(request, arrival);
    String target = asked.target();
    boolean local = target.startsWith("/") || !settings.routing().isForward();
    Itinerary ways =
        new Itinerary(
            fleet, nodes, origins, asked, session(request, asked), n -> local || mayProxy(n));
    if (WebSockets.isUpgrade(request)) {
      Backend node = ways.enter(List.of());
      if (node == null) {
        throw new Refusal(Journey.NO_NODE.status(), Journey.NO_NODE.cause());
      }
      node.leave();
      new WebSockets(nodes, fields)
          .open(ways.route(node), asked.request().headers(), asked.hop(), response, callback);
      return;
    }
    ResponseWriter writer = new ResponseWriter(response, callback, fields, asked.body());
    Loader journey = (sent, sink) -> new Journey(sent, asked.hasBody(), ways, sink).start();
    (asked.request().isSafe() ? writer.tied(journey) : journey).load(asked.request(), writer);
  }

  private Itinerary.Asked asked(Request request, Arrival arrival) throws Refusal {
    String target = arrival.target();
    boolean forward = settings.routing().isForward();
    // Without an origin of its own, a router leaves it to the nodes what a path means.
    Plan plan =
        forward && (target.startsWith("/") || target.equals("*"))
            ? null
            : settings.routing().router().plan(arrival);
    Headers sent =
        arrival
            .headers()
            .without("Proxy-Redirect")
            .with("X-Forwarded-For", arrival.peer().getHostAddress());
    return new Itinerary.Asked(
        new covey.cache.message.Request(
            arrival.method(),
            plan == null ? target : plan.request().key(),
            arrival.authority().isEmpty() ? sent : sent.with("Host", arrival.authority()),
            Rules.DEFAULT),
        target,
        ClientBody.of(request),
        // An origin's answer to a purge would pass for the group's.
        forward || PurgeRequest.isPurge(arrival.method()) ? null : plan,
        LoginBinding.loginOf(request.getConnectionMetaData(), arrival.headers()),
        via.received(request.getConnectionMetaData().getHttpVersion()));
  }

  private Itinerary.Session session(Request request, Itinerary.Asked asked) {
    if (request.getConnectionMetaData().getAttribute(SESSION) instanceof Itinerary.Session known) {
      return known;
    }
    Itinerary.Session session = new Itinerary.Session(asked.target());
    if (grain == Grain.CONNECTION || asked.login() != null) {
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
        tried.size() < Journey.MOST_NODES
            ? fleet.enter(end.url(), end.url(), null, n -> mayProxy(n) && !tried.contains(n))
            : null;
    if (node == null) {
      Refusals.answer(response, otherwise, callback);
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
