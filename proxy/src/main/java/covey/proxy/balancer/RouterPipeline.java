package covey.proxy.balancer;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cluster.group.Member;
import covey.proxy.ProxySettings;
import covey.proxy.access.AccessControl;
import covey.proxy.downstream.WebSockets;
import covey.proxy.failover.Failover;
import covey.proxy.filter.ClientAccess;
import covey.proxy.filter.ConnectFilter;
import covey.proxy.filter.DestinationCheck;
import covey.proxy.filter.ForwardedFields;
import covey.proxy.filter.LocationRewrite;
import covey.proxy.filter.LoginBinding;
import covey.proxy.filter.LoopDetection;
import covey.proxy.filter.PurgeFilter;
import covey.proxy.filter.RequestBodyFilter;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ClientRequest;
import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.ProxyError;
import covey.proxy.route.PurgeRequest;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Parent;
import covey.proxy.upstream.RequestBody;
import covey.proxy.upstream.Resolver;
import covey.proxy.upstream.UpstreamSettings;
import covey.redirect.allocation.Granularity;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A router's request path: the front of a node's, with the nodes in place of the cache. */
final class RouterPipeline implements AutoCloseable {
  private static final String SESSION = BackendSelector.Session.class.getName();

  private final ProxySettings settings;
  private final boolean forward;
  private final boolean onLoopback;
  private final UpstreamSettings upstream;
  private final Granularity granularity;
  private final BackendPool backends;
  private final Resolver resolver = new Resolver(DestinationPolicy.ANYWHERE);
  private final OriginClient nodes;
  private final OriginClient origins;
  private final OriginChain toOrigin;

  RouterPipeline(
      ProxySettings settings,
      boolean onLoopback,
      UpstreamSettings upstream,
      BalancerSettings balancing,
      Supplier<List<Member>> members) {
    this.settings = settings;
    this.onLoopback = onLoopback;
    this.upstream = upstream;
    forward = settings.routing().isForward();
    granularity = balancing.granularity();
    backends = new BackendPool(balancing, members);
    nodes = toNodes(null);
    origins = new OriginClient(resolver, upstream);
    toOrigin =
        OriginChain.of(
            List.of(new ForwardedFields(), new LocationRewrite(), Failover::filter),
            (fetch, sink) -> fetch.send(origins, sink));
  }

  /** The whole path, in the order in which a request takes it. */
  ClientChain chain(AccessControl access, boolean checksPurges) {
    return ClientChain.of(
        List.of(
            ifProxyRequest(new ClientAccess(access)),
            new LoopDetection(settings.name(), "router"),
            new ConnectFilter(
                forward ? new NodeTunnels(backends, this::mayProxy, this::toNodes) : null, null),
            checksPurges ? PurgeFilter.accessOnly(access) : ClientFilter.NONE,
            this::route,
            ifProxyRequest(this::checkDomain),
            new RequestBodyFilter(settings.protocols().listeners().mostBodyBytes())),
        this::balance);
  }

  /**
   * A router without an origin may stand before reverse nodes, which serve everybody. So the rules
   * of a forward proxy apply only to requests that name a destination.
   */
  private ClientFilter ifProxyRequest(ClientFilter filter) {
    if (!forward) {
      return ClientFilter.NONE;
    }
    return (context, sink, next) -> {
      ClientRequest client = context.client();
      if (client.method().equals("CONNECT") || !client.target().startsWith("/")) {
        filter.filter(context, sink, next);
      } else {
        next.proceed(context, sink);
      }
    };
  }

  /** Finds the key by which a node is chosen. */
  private void route(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    ClientRequest client = context.client();
    String target = client.target();
    // Without an origin of its own, a router leaves it to the nodes what a path means.
    // So it does for a purge, which may name a host that no route serves.
    boolean routed =
        !PurgeRequest.isPurge(client.method())
            && (!forward || !(target.startsWith("/") || target.equals("*")));
    if (routed) {
      context.setRoute(settings.routing().router().route(client));
    }
    String key = routed ? context.request().key() : target;
    context.setRequest(
        new Request(client.method(), key, fieldsForNode(client), CachePolicy.DEFAULT));
    context.setLogin(LoginBinding.loginOf(context.connection(), client.headers()));
    next.proceed(context, sink);
  }

  private static Headers fieldsForNode(ClientRequest client) {
    Headers fields = client.headers().with("X-Forwarded-For", client.peer().getHostAddress());
    if (client.isSecure()) {
      fields = fields.with("X-Forwarded-Proto", "https");
    }
    return client.authority().isEmpty() ? fields : fields.with("Host", client.authority());
  }

  /** As on a node, a purge and a question about the server itself have no destination to check. */
  private void checkDomain(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (context.client().target().equals("*") || PurgeRequest.isPurge(context.client().method())) {
      next.proceed(context, sink);
    } else {
      DestinationCheck.DOMAIN.filter(context, sink, next);
    }
  }

  /** The end of the chain. A router shares no fetch, so all but a write ends with its client. */
  private void balance(RequestContext context, Sink sink) {
    BackendSelector selector;
    try {
      selector = selector(context);
    } catch (ProxyError refusal) {
      sink.fail(refusal.failure());
      return;
    }
    if (WebSockets.isUpgrade(context.exchange().request())) {
      selector.upgrade(sink);
      return;
    }
    boolean hasBody = RequestBody.hasContent(context.body());
    Loader call = (sent, answer) -> new RetryingCall(sent, hasBody, selector, answer).start();
    Request request = context.request();
    (request.isSafe() ? context.exchange().cancelOnDisconnect(call) : call).load(request, sink);
  }

  private BackendSelector selector(RequestContext context) throws ProxyError {
    String target = context.client().target();
    boolean local = target.startsWith("/") || !forward;
    // An origin's answer to a purge would pass for the group's. Only nodes close a path or assemble
    // a page.
    Actions actions = context.actions();
    boolean mayBypass =
        !forward
            && actions.get(Action.RESPONSE) == null
            && !actions.is(Action.ESI)
            && !PurgeRequest.isPurge(context.client().method());
    return new BackendSelector(
        backends,
        nodes,
        mayBypass ? toOrigin : null,
        context,
        target,
        session(context, target),
        node -> local || mayProxy(node));
  }

  private BackendSelector.Session session(RequestContext context, String target) {
    BackendSelector.Session session =
        (BackendSelector.Session) context.connection().getAttribute(SESSION);
    if (session == null) {
      session = new BackendSelector.Session(target);
      if (granularity == Granularity.CONNECTION || context.login() != null) {
        context.connection().setAttribute(SESSION, session);
      }
    }
    return session;
  }

  /** A forward proxy on loopback trusts its clients to be local, and the router's may not be. */
  private boolean mayProxy(Backend node) {
    return onLoopback || !node.isOnLoopback();
  }

  /** Waits longer than a node does, so that a silent origin is not blamed on the node. */
  private OriginClient toNodes(@Nullable Parent node) {
    Duration connecting = upstream.connectTimeout();
    return new OriginClient(
        resolver, upstream.toward(connecting, upstream.originTimeout().plus(connecting), node));
  }

  @Override
  public void close() {
    backends.close();
    nodes.close();
    origins.close();
    resolver.close();
  }
}
