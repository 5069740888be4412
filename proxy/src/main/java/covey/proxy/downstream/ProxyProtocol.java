package covey.proxy.downstream;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.function.Predicate;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.ProxyConnectionFactory;
import org.eclipse.jetty.server.ServerConnector;

/**
 * Reads the PROXY header (versions 1 and 2) with which a load balancer names its client. Jetty
 * would believe it from anybody. From others than the trusted it is a malformed request.
 */
public final class ProxyProtocol extends AbstractConnectionFactory {
  private final Predicate<InetAddress> trusted;
  private final ConnectionFactory withHeader;
  private final ConnectionFactory without;

  private ProxyProtocol(
      Predicate<InetAddress> trusted, ConnectionFactory withHeader, ConnectionFactory without) {
    super("proxy-if-trusted");
    this.trusted = trusted;
    this.withHeader = withHeader;
    this.without = without;
  }

  /** Puts it before the protocols of a port that has not started. */
  public static void applyTo(ServerConnector port, Predicate<InetAddress> trusted) {
    ConnectionFactory first = port.getConnectionFactories().iterator().next();
    ConnectionFactory header = new ProxyConnectionFactory(first.getProtocol());
    port.addFirstConnectionFactory(header);
    port.addFirstConnectionFactory(new ProxyProtocol(trusted, header, first));
  }

  @Override
  public Connection newConnection(Connector port, EndPoint client) {
    boolean believed =
        client.getRemoteSocketAddress() instanceof InetSocketAddress peer
            && trusted.test(peer.getAddress());
    return (believed ? withHeader : without).newConnection(port, client);
  }
}
