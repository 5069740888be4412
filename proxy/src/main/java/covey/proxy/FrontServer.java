package covey.proxy;

import covey.cache.BufferBudget;
import covey.proxy.access.AccessControl;
import covey.proxy.access.AccessLists;
import covey.proxy.access.Destinations;
import covey.proxy.downstream.ClientBuffers;
import covey.proxy.downstream.ConnectionLimiter;
import covey.proxy.downstream.Connectors;
import covey.proxy.downstream.Descriptors;
import covey.proxy.downstream.ErrorPages;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.GracefulShutdown;
import covey.proxy.downstream.Interceptor;
import covey.proxy.downstream.ProxyProtocol;
import covey.proxy.downstream.SlowClientReaper;
import covey.proxy.intercept.Interception;
import covey.proxy.monitor.AccessLog;
import covey.proxy.monitor.TrafficCounters;
import covey.proxy.pipeline.AccessLogListener;
import covey.proxy.pipeline.AdmissionHandler;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.tls.Certificates;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * What a node and a router have in common: plain ports and perhaps TLS ones, with their limits,
 * counters and access log. The ports are bound first, and serve once they are given a pipeline.
 */
public abstract class FrontServer implements AutoCloseable {
  private static final Duration CERTIFICATE_CHECKS = Duration.ofSeconds(1);

  private final ProxySettings settings;
  private final Server server;
  private final InetSocketAddress address;
  private final TrafficCounters traffic = new TrafficCounters();
  private final List<InetSocketAddress> addresses = new ArrayList<>();
  private final List<InetSocketAddress> tlsAddresses = new ArrayList<>();
  private @Nullable Certificates certificates;
  private @Nullable AccessControl access;

  /**
   * Takes the plain port. Clients that connect before the start wait.
   *
   * @throws java.net.BindException if the port is taken, or the address is not this machine's
   */
  protected FrontServer(String threadName, ProxySettings settings) throws IOException {
    this.settings = settings;
    server =
        Connectors.server(threadName, new BufferBudget(settings.protocols().limits().buffers()));
    address = bindPlain(settings.listen());
  }

  /** Takes one more plain port, before the start, and returns its address. */
  public final InetSocketAddress bindPlain(InetSocketAddress listen) throws IOException {
    return bound(listen, Connectors.open(server, listen, speaksHttp2()), addresses);
  }

  private InetSocketAddress bound(
      InetSocketAddress listen, ServerConnector port, List<InetSocketAddress> others) {
    if (settings.protocols().listeners().proxyProtocol()) {
      ProxyProtocol.applyTo(port, this::isBalancer);
    }
    InetSocketAddress taken = new InetSocketAddress(listen.getAddress(), port.getLocalPort());
    others.add(taken);
    return taken;
  }

  private boolean isBalancer(InetAddress peer) {
    return settings.protocols().listeners().proxyProtocol() && settings.routing().trusts(peer);
  }

  /** Answers its own errors with these pages from now on. */
  public void show(ErrorPages pages) {
    ErrorResponses.use(server, pages);
  }

  private boolean speaksHttp2() {
    return !settings.routing().isForward();
  }

  /**
   * Takes a port for TLS as well, before the start, and returns its address.
   *
   * @throws java.net.BindException if the port is taken, or the address is not this machine's
   */
  public InetSocketAddress bindTls(InetSocketAddress listen, Certificates shown)
      throws IOException {
    ServerConnector connector =
        Connectors.openTls(
            server, listen, shown.context(), settings.protocols().listeners().tls(), speaksHttp2());
    certificates = shown;
    return bound(listen, connector, tlsAddresses);
  }

  public ProxySettings settings() {
    return settings;
  }

  /** Where it listens, with the port that was chosen if any would do. */
  public InetSocketAddress address() {
    return address;
  }

  /** Of every plain port. */
  public List<InetSocketAddress> addresses() {
    return List.copyOf(addresses);
  }

  public List<InetSocketAddress> tlsAddresses() {
    return List.copyOf(tlsAddresses);
  }

  /** Whether only this machine can connect, to any port. */
  public boolean isOnLoopback() {
    return Stream.concat(addresses.stream(), tlsAddresses.stream())
        .allMatch(each -> each.getAddress().isLoopbackAddress());
  }

  /** The budget that whatever is behind this server must share. */
  public BufferBudget buffers() {
    return server.getBean(ClientBuffers.class).budget();
  }

  public TrafficCounters traffic() {
    return traffic;
  }

  Scheduler scheduler() {
    return server.getScheduler();
  }

  Interceptor newInterceptor(Interception interception) {
    return new Interceptor(server, settings.protocols().limits(), interception);
  }

  /** Has a handler of Jetty's, which a filter calls, start and stop with the server. */
  <T extends Handler> T manage(T handler) {
    handler.setServer(server);
    server.addBean(handler, true);
    return handler;
  }

  /** Makes the access control, once the ports are bound. It closes with the server. */
  protected AccessControl openAccessControl(Set<Integer> ownPorts) {
    access =
        new AccessControl(
            settings.protocols().access(), Destinations.onThisMachine(isOnLoopback(), ownPorts));
    return access;
  }

  /** Swaps the access lists of a server that has started. Open tunnels stay open. */
  public void enforce(AccessLists lists) {
    Objects.requireNonNull(access, "the server has not started").enforce(lists);
  }

  /** Begins to pass requests to the pipeline. After a failure the server is closed. */
  protected void serve(ClientChain pipeline, boolean takesHandoffs, Descriptors descriptors)
      throws IOException {
    ConnectionLimiter limiter =
        new ConnectionLimiter(
            settings.protocols().limits(), descriptors, buffers(), this::isBalancer);
    server.addBean(limiter);
    for (Connector connector : server.getConnectors()) {
      limiter.applyTo((ServerConnector) connector);
    }
    server.setHandler(
        new AdmissionHandler(settings.name(), takesHandoffs, limiter, traffic, pipeline));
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

  /** Stops accepting, and returns whether the requests under way ended within the limit. */
  public boolean finish(Duration limit) throws InterruptedException {
    return GracefulShutdown.call(server, limit);
  }

  /** Frees the ports, and breaks off what is under way. */
  @Override
  public void close() {
    try {
      LifeCycle.stop(server);
      Optional.ofNullable(access).ifPresent(AccessControl::close);
      Optional.ofNullable(traffic.log()).ifPresent(AccessLog::close);
    } finally {
      for (Connector connector : server.getConnectors()) {
        ((ServerConnector) connector).close();
      }
    }
  }
}
