package covey.proxy;

import covey.cluster.CooperativeCache;
import covey.proxy.front.Connectors;
import covey.proxy.front.Refusals;
import covey.proxy.front.Tunnels;
import covey.proxy.origin.OriginClient;
import covey.proxy.origin.Resolver;
import covey.proxy.route.Reach;
import covey.proxy.route.Router;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** A forward or reverse proxy on one port. It is bound first, and serves once it has a cache. */
public final class ProxyServer implements AutoCloseable {
  private final ProxySettings settings;
  private final Router router;
  private final Server server;
  private final ServerConnector connector;
  private final InetSocketAddress address;

  private ProxyServer(ProxySettings settings, Router router, ServerConnector connector) {
    this.settings = settings;
    this.router = router;
    this.server = connector.getServer();
    this.connector = connector;
    this.address = new InetSocketAddress(settings.listen().getAddress(), connector.getLocalPort());
  }

  /**
   * Takes the port. Clients that connect before {@link #start} wait.
   *
   * @throws BindException if the port is taken, or the address is not this machine's
   */
  public static ProxyServer bind(ProxySettings settings) throws IOException {
    Router router = settings.routing().router();
    QueuedThreadPool threads = new QueuedThreadPool();
    threads.setName("covey-proxy");
    threads.setReservedThreads(0);
    Server server = new Server(threads);
    return new ProxyServer(settings, router, Connectors.open(server, settings.listen()));
  }

  /** Where it listens, with the port that was chosen if any would do. */
  public InetSocketAddress address() {
    return address;
  }

  /** Begins to answer requests. The cache stays the caller's to close. */
  public void start(CooperativeCache cache) throws IOException {
    Rehearsal.playOnce();
    startWith(cache::serve);
  }

  void startWith(Service service) throws IOException {
    boolean forward = settings.routing().isForward();
    Resolver resolver = new Resolver(forward ? Reach.of(address.getAddress()) : Reach.ANYWHERE);
    OriginClient origins =
        new OriginClient(
            resolver, settings.protocols().connectTimeout(), settings.protocols().originTimeout());
    server.addEventListener(
        new LifeCycle.Listener() {
          @Override
          public void lifeCycleStopped(LifeCycle stopped) {
            origins.close();
            resolver.close();
          }
        });
    Tunnels tunnels = forward ? new Tunnels(resolver, settings.protocols().connectTimeout()) : null;
    server.setHandler(new ProxyHandler(settings.name(), router, service, origins, tunnels));
    server.setErrorHandler(Refusals::answerJetty);
    try {
      server.start();
    } catch (Exception e) {
      close();
      throw new IOException("cannot start the proxy: " + e.getMessage(), e);
    }
  }

  /** Frees the port, and breaks off what is under way. */
  @Override
  public void close() {
    try {
      LifeCycle.stop(server);
    } finally {
      connector.close();
    }
  }
}
