package covey.app.admin;

import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.concurrent.Executor;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/**
 * The socket and threads of a node's or a router's admin port, which no load on the proxy can hold
 * up.
 */
final class AdminPort implements AutoCloseable {
  /** Further ones wait to be accepted, and idle ones then give way within a second. */
  private static final int MOST_CONNECTIONS = 48;

  private final Server server;
  private final InetSocketAddress address;

  /**
   * Listens at once.
   *
   * @throws BindException if the port is taken
   */
  AdminPort(InetSocketAddress wanted, Handler handler) throws IOException {
    QueuedThreadPool threads = new QueuedThreadPool(8, 2);
    threads.setName("covey-admin");
    threads.setReservedThreads(0);
    server = new Server(threads);
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    ServerConnector connector = new ServerConnector(server, 0, 1, new HttpConnectionFactory(http));
    connector.setHost(wanted.getAddress().getHostAddress());
    connector.setPort(wanted.getPort());
    try {
      connector.open();
    } catch (IOException e) {
      throw e.getCause() instanceof BindException refused ? refused : e;
    }
    address = new InetSocketAddress(wanted.getAddress(), connector.getLocalPort());
    server.addConnector(connector);
    NetworkConnectionLimit limit = new NetworkConnectionLimit(MOST_CONNECTIONS, connector);
    limit.setEndPointIdleTimeout(1000);
    server.addBean(limit);
    server.setHandler(handler);
    LifeCycle.start(server);
  }

  InetSocketAddress address() {
    return address;
  }

  Executor threads() {
    return server.getThreadPool();
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }
}
