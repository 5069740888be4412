package covey.app.admin;

import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;

/** Binds the admin port of a node or a router. */
final class AdminConnector {
  private AdminConnector() {}

  /**
   * Adds the port to the server, and returns its number.
   *
   * @throws BindException if the port is taken
   */
  static int open(Server server, InetSocketAddress address) throws IOException {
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
    server.addConnector(connector);
    return connector.getLocalPort();
  }
}
