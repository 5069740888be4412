package covey.proxy;

import covey.cache.BufferBudget;
import covey.cache.Daemons;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.store.Ban;
import covey.cluster.CooperativeCache;
import covey.cluster.purge.PurgeResult;
import covey.cluster.request.PeerRedirect;
import covey.icp.v2.IcpPort;
import covey.icp.v2.IcpSettings;
import covey.proxy.access.AccessControl;
import covey.proxy.access.AccessLists;
import covey.proxy.access.Destinations;
import covey.proxy.downstream.AccessLogListener;
import covey.proxy.downstream.ClientBuffers;
import covey.proxy.downstream.ConnectionLimiter;
import covey.proxy.downstream.Connectors;
import covey.proxy.downstream.Descriptors;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.GracefulShutdown;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.downstream.SlowClientReaper;
import covey.proxy.downstream.Tunnels;
import covey.proxy.monitor.AccessLog;
import covey.proxy.monitor.TrafficCounters;
import covey.proxy.neighbour.Neighbours;
import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Router;
import covey.proxy.tls.Certificates;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Resolver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.jspecify.annotations.Nullable;

/**
 * A forward or reverse proxy on a plain port and perhaps a TLS one. It is bound first, and serves
 * once it has a cache.
 */
public final class ProxyServer implements AutoCloseable {
  private static final Duration CERTIFICATE_CHECKS = Duration.ofSeconds(1);

  private final ProxySettings settings;
  private final Router router;
  private final Server server;
  private final InetSocketAddress address;
  private final TrafficCounters traffic = new TrafficCounters();
  private @Nullable AccessControl gate;
  private Set<Integer> ownPorts = Set.of();

  private @Nullable IcpPort icp;
  private @Nullable InetSocketAddress tlsAddress;
  private @Nullable Certificates certificates;

  private ProxyServer(ProxySettings settings, Router router, ServerConnector connector) {
    this.settings = settings;
    this.router = router;
    this.server = connector.getServer();
    this.address = new InetSocketAddress(settings.listen().getAddress(), connector.getLocalPort());
  }

  /**
   * Takes the port. Clients that connect before {@link #start} wait.
   *
   * @throws BindException if the port is taken, or the address is not this machine's
   */
  public static ProxyServer bind(ProxySettings settings) throws IOException {
    Router router = settings.routing().router();
    Server server =
        Connectors.server("covey-proxy", new BufferBudget(settings.protocols().limits().buffers()));
    return new ProxyServer(
        settings,
        router,
        Connectors.open(server, settings.listen(), !settings.routing().isForward()));
  }

  /**
   * Takes a port for TLS as well, before {@link #start}, and returns its address.
   *
   * @throws BindException if the port is taken, or the address is not this machine's
   */
  public InetSocketAddress bindTls(InetSocketAddress listen, Certificates shown)
      throws IOException {
    boolean forward = settings.routing().isForward();
    ServerConnector connector = Connectors.openTls(server, listen, shown.context(), !forward);
    certificates = shown;
    tlsAddress = new InetSocketAddress(listen.getAddress(), connector.getLocalPort());
    return tlsAddress;
  }

  /** Takes a UDP port for ICP as well, before {@link #start}. It closes with the proxy. */
  public IcpPort bindIcp(InetSocketAddress listen, IcpSettings others) throws IOException {
    icp = IcpPort.bind(listen, others);
    return icp;
  }

  /** Names ports of this machine that no forward client may reach. Call before {@link #start}. */
  public void protect(Set<Integer> ownPorts) {
    this.ownPorts = Set.copyOf(ownPorts);
  }

  /** Swaps the access lists of a proxy that has started. Open tunnels stay open. */
  public void enforce(AccessLists lists) {
    Objects.requireNonNull(gate, "the proxy has not started").enforce(lists);
  }

  /** The budget that the cache behind this proxy must share. */
  public BufferBudget buffers() {
    return server.getBean(ClientBuffers.class).budget();
  }

  public TrafficCounters traffic() {
    return traffic;
  }

  /** Swaps the routes and rules of a proxy that has started. It stays forward or reverse. */
  public void reroute(Routing next) {
    settings.routing().become(next);
    server.getDescendant(ProxyHandler.class).restartChecks();
  }

  public Optional<IcpPort> icp() {
    return Optional.ofNullable(icp);
  }

  private CompletableFuture<Boolean> holds(CooperativeCache cache, String url) {
    try {
      List<String> keys = router.keys(url);
      boolean secure = url.startsWith("https:");
      String key =
          keys.stream()
              .filter(each -> each.startsWith("https:") == secure)
              .findFirst()
              .orElse(keys.get(0));
      // The copy must still be fresh when the neighbour comes for it (RFC 2187 section 5.2.3).
      return cache.holds(Request.get(key).with(Headers.of("Cache-Control", "min-fresh=30")));
    } catch (ProxyError noRoute) {
      return CompletableFuture.completedFuture(false);
    }
  }

  public Optional<InetSocketAddress> tlsAddress() {
    return Optional.ofNullable(tlsAddress);
  }

  private void watch(Certificates shown) {
    server
        .getScheduler()
        .schedule(
            () -> {
              watch(shown);
              shown.refresh();
            },
            CERTIFICATE_CHECKS);
  }

  /** Where it listens, with the port that was chosen if any would do. */
  public InetSocketAddress address() {
    return address;
  }

  /** Starts loading the request path, which {@link #start} would otherwise do and wait for. */
  public static void warmUp() {
    Daemons.named("covey-warm-up").newThread(ProxyWarmup::runOnce).start();
  }

  /** Begins to answer requests. The cache stays the caller's to close. */
  public void start(CooperativeCache cache, Redirects redirects) throws IOException {
    ProxyWarmup.runOnce();
    startWith(
        (request, loader, sink) ->
            cache.serve(
                request,
                loader,
                sink,
                loader instanceof PeerRedirect way ? way : PeerRedirect.NEVER),
        cache::purge,
        redirects);
    if (icp != null) {
      icp.start(url -> holds(cache, url));
    }
  }

  void startWith(RequestHandler service) throws IOException {
    PurgeResult nothingStored = new PurgeResult(List.of(settings.name()), List.of());
    startWith(service, bans -> CompletableFuture.completedFuture(nothingStored), Redirects.NONE);
  }

  private AccessControl openGate() {
    boolean onLoopback =
        address.getAddress().isLoopbackAddress()
            && (tlsAddress == null || tlsAddress.getAddress().isLoopbackAddress());
    gate =
        new AccessControl(
            settings.protocols().access(), Destinations.onThisMachine(onLoopback, ownPorts));
    return gate;
  }

  void startWith(
      RequestHandler service,
      Function<List<Ban>, CompletableFuture<PurgeResult>> purge,
      Redirects redirects)
      throws IOException {
    boolean forward = settings.routing().isForward();
    ConnectionSettings protocols = settings.protocols();
    AccessControl guard = openGate();
    Resolver resolver = new Resolver(forward ? guard : DestinationPolicy.ANYWHERE);
    Descriptors descriptors = Descriptors.available();
    OriginClient origins =
        new OriginClient(resolver, protocols.upstream(descriptors.origins(), buffers()));
    Neighbours neighbours =
        icp == null
            ? null
            : new Neighbours(icp, router, protocols.upstream(descriptors.neighbours(), buffers()));
    server.addEventListener(
        new LifeCycle.Listener() {
          @Override
          public void lifeCycleStopped(LifeCycle stopped) {
            if (neighbours != null) {
              neighbours.close();
            }
            origins.close();
            resolver.close();
            guard.close();
          }
        });
    Tunnels tunnels =
        forward
            ? new Tunnels(
                resolver,
                protocols.connectTimeout(),
                buffers(),
                protocols.parent() == null ? null : origins)
            : null;
    PurgeMethod purges = new PurgeMethod(guard, router, purge);
    listen(
        new ConnectionLimiter(protocols.limits(), descriptors, buffers()),
        forward ? guard : null,
        new ProxyHandler(
            settings.name(),
            router,
            attentive(service),
            purges,
            redirects,
            neighbours,
            origins,
            tunnels,
            traffic));
  }

  private void listen(
      ConnectionLimiter limiter, @Nullable AccessControl clients, ProxyHandler handler)
      throws IOException {
    for (Connector connector : server.getConnectors()) {
      limiter.guard((ServerConnector) connector);
    }
    server.setHandler(new AdmissionHandler(limiter, clients, handler));
    server.setRequestLog(new AccessLogListener(traffic));
    server.setErrorHandler(ErrorResponses::answerJetty);
    try {
      server.start();
      new SlowClientReaper(server, limiter).run();
      if (certificates != null) {
        watch(certificates);
      }
    } catch (Exception e) {
      close();
      throw new IOException("cannot start the proxy: " + e.getMessage(), e);
    }
  }

  /**
   * A request that the cache passes straight on is given up with its client. A write is not: its
   * answer tells the cache what to drop.
   */
  private static RequestHandler attentive(RequestHandler service) {
    return (request, loader, sink) -> {
      boolean alone = request.rules().bypass() || !(request.isGet() || request.isHead());
      service.serve(
          request,
          alone && request.isSafe() && sink instanceof ResponseWriter client
              ? client.tied(loader)
              : loader,
          sink);
    };
  }

  /** Stops accepting, and returns whether the requests under way ended within the limit. */
  public boolean finish(Duration limit) throws InterruptedException {
    return GracefulShutdown.call(server, limit);
  }

  /** Frees the port, and breaks off what is under way. */
  @Override
  public void close() {
    try {
      icp().ifPresent(IcpPort::close);
      LifeCycle.stop(server);
      Optional.ofNullable(traffic.log()).ifPresent(AccessLog::close);
    } finally {
      for (Connector connector : server.getConnectors()) {
        ((ServerConnector) connector).close();
      }
    }
  }
}
