package covey.app.admin;

import covey.cluster.CooperativeCache;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.SizeLimitHandler;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** The admin port. It has threads of its own, so it answers however busy the proxy is. */
public final class AdminServer implements AutoCloseable {
  private final Server server;
  private final AdminHandler handler;
  private final InetSocketAddress address;

  private AdminServer(Server server, AdminHandler handler, InetSocketAddress address) {
    this.server = server;
    this.handler = handler;
    this.address = address;
  }

  /**
   * Listens at once, and answers 503 until {@link #ready}.
   *
   * @throws BindException if the port is taken
   */
  public static AdminServer start(InetSocketAddress address) throws IOException {
    QueuedThreadPool threads = new QueuedThreadPool(8, 2);
    threads.setName("covey-admin");
    threads.setReservedThreads(0);
    Server server = new Server(threads);
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    ServerConnector connector = new ServerConnector(server, 0, 1, new HttpConnectionFactory(http));
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    try {
      connector.open();
    } catch (IOException e) {
      throw e.getCause() instanceof BindException refused ? refused : e;
    }
    AdminHandler handler = new AdminHandler();
    server.addConnector(connector);
    SizeLimitHandler bounded = new SizeLimitHandler(AdminHandler.MOST_BODY_BYTES, -1);
    bounded.setHandler(handler);
    server.setHandler(bounded);
    LifeCycle.start(server);
    return new AdminServer(
        server, handler, new InetSocketAddress(address.getAddress(), connector.getLocalPort()));
  }

  public InetSocketAddress address() {
    return address;
  }

  public void ready(String group, boolean forward, CooperativeCache cache) {
    handler.answerFor(new Joined(group, forward, cache));
  }

  public void notReady() {
    handler.answerFor(null);
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }
}
