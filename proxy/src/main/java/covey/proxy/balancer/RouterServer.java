package covey.proxy.balancer;

import covey.cache.BufferBudget;
import covey.cluster.group.Member;
import covey.proxy.AdmissionHandler;
import covey.proxy.ProxySettings;
import covey.proxy.downstream.ClientBuffers;
import covey.proxy.downstream.ConnectionLimiter;
import covey.proxy.downstream.Connectors;
import covey.proxy.downstream.Descriptors;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.GracefulShutdown;
import covey.proxy.upstream.UpstreamSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;

/** A router's port. It is bound first, and serves once it knows a group. */
public final class RouterServer implements AutoCloseable {
  private final ProxySettings settings;
  private final ServerConnector connector;
  private final int port;

  private RouterServer(ProxySettings settings, ServerConnector connector) {
    this.settings = settings;
    this.connector = connector;
    this.port = connector.getLocalPort();
  }

  /** Takes the port. The routing of a reverse proxy is the way round the nodes. */
  public static RouterServer bind(ProxySettings settings) throws IOException {
    Server server =
        Connectors.server(
            "covey-router", new BufferBudget(settings.protocols().limits().buffers()));
    boolean http2 = !settings.routing().isForward();
    return new RouterServer(settings, Connectors.open(server, settings.listen(), http2));
  }

  public int port() {
    return port;
  }

  /** The supplier must give the same list until the group changes, and never block. */
  public void start(BalancerSettings sharing, Supplier<List<Member>> members) {
    Server server = connector.getServer();
    BufferBudget buffers = server.getBean(ClientBuffers.class).budget();
    Descriptors descriptors = Descriptors.available();
    ConnectionLimiter limiter =
        new ConnectionLimiter(settings.protocols().limits(), descriptors, buffers);
    limiter.guard(connector);
    UpstreamSettings upstream = settings.protocols().upstream(descriptors.origins(), buffers);
    server.setHandler(
        new AdmissionHandler(
            limiter,
            null,
            new RouterHandler(settings, upstream, sharing, new BackendPool(sharing, members))));
    server.setErrorHandler(ErrorResponses::answerJetty);
    LifeCycle.start(server);
  }

  /** Stops accepting, and returns whether the requests under way ended within the limit. */
  public boolean finish(Duration limit) throws InterruptedException {
    return GracefulShutdown.call(connector.getServer(), limit);
  }

  @Override
  public void close() {
    try (connector) {
      LifeCycle.stop(connector.getServer());
    }
  }
}
