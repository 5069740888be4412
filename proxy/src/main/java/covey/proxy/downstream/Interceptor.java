package covey.proxy.downstream;

import covey.proxy.intercept.Interception;
import covey.proxy.route.Origin;
import covey.proxy.upstream.ConnectRace;
import covey.proxy.upstream.OriginClient;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.regex.Pattern;
import javax.net.ssl.SSLEngine;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.io.ssl.SslHandshakeListener;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends the TLS in a tunnel, so that the requests inside reach the server's handler like any others.
 * The origin is not contacted for that. A tunnel that carries no TLS is passed on untouched.
 */
public final class Interceptor {
  private static final Logger LOG = LoggerFactory.getLogger(Interceptor.class);

  /** OpenSSL sends its alert unencrypted, which the JDK reports as a record that is too short. */
  private static final Pattern REFUSAL =
      Pattern.compile("alert: (unknown_ca|\\w*certificate)|AEAD cipher fragment \\(2\\)");

  private final Server server;
  private final Connector inside;
  private final Interception interception;
  private final SslContextFactory.Server tls;
  private final Warnings warnings = new Warnings(LOG::warn, System::nanoTime);

  /** Makes one for a server, which may have started. */
  public Interceptor(Server server, Limits limits, Interception interception) {
    this.server = server;
    this.interception = interception;
    inside = Connectors.insideTunnels(server, limits.clientTimeout());
    tls = Connectors.tls(interception.context());
    // The JDK would choose AES-256, which takes 14 rounds for each block in place of 10.
    tls.setCipherComparator(
        tls.getCipherComparator().thenComparing(suite -> !suite.contains("AES_128_GCM")));
    LifeCycle.start(tls);
    interception.cautions().forEach(LOG::warn);
  }

  public Interception interception() {
    return interception;
  }

  /** Whether a tunnel to this host is to be opened. None is while the authority cannot sign. */
  public boolean opens(String host) {
    if (!interception.covers(host)) {
      return false;
    }
    String lapse = interception.lapse();
    if (lapse != null) {
      warnings.warn(lapse, "Tunnels pass unopened and uncached, since " + lapse);
    }
    return lapse == null;
  }

  /** Answers a {@code CONNECT} with 200, and takes its connection over. */
  public void open(ResponseWriter connect, InterceptedTunnel tunnel, OriginClient origins) {
    EndPoint client = connect.request().getConnectionMetaData().getConnection().getEndPoint();
    Origin end = tunnel.origin();
    TlsDetector detector =
        new TlsDetector(
            client,
            server,
            origins,
            end,
            () -> terminate(client, tunnel),
            failure -> drop(client, end, "carries no TLS, and cannot pass: " + failure.cause()));
    connect.request().setAttribute(HttpStream.UPGRADE_CONNECTION_ATTRIBUTE, detector);
    connect.response().setStatus(200);
    connect.response().write(true, null, connect.callback());
  }

  private void terminate(EndPoint client, InterceptedTunnel tunnel) {
    ClientSocket.of(client).intercept(tunnel);
    server.getBean(ConnectionLimiter.class).releaseTunnel(client);
    interception
        .prepare(tunnel.origin().host(), server.getThreadPool())
        .thenAccept(host -> client.upgrade(handshake(client, host, tunnel.origin())))
        .exceptionally(
            fault -> {
              drop(client, tunnel.origin(), "cannot be opened: " + ConnectRace.unwrapped(fault));
              return null;
            });
  }

  private void drop(EndPoint client, Origin end, String why) {
    warnings.warn(end.url(), "A tunnel to " + end.hostAndPort() + " " + why);
    client.close();
  }

  private Connection handshake(EndPoint client, String host, Origin end) {
    SSLEngine engine = tls.newSSLEngine(host, end.port());
    engine.setUseClientMode(false);
    SslConnection secured =
        new SslConnection(server.getByteBufferPool(), server.getThreadPool(), tls, client, engine);
    secured.setRenegotiationAllowed(false);
    secured.addHandshakeListener(new RefusalLog(client, host));
    EndPoint decrypted = secured.getSslEndPoint();
    decrypted.setConnection(inside.getDefaultConnectionFactory().newConnection(inside, decrypted));
    return secured;
  }

  /** Some clients that refuse a certificate just hang up. */
  private final class RefusalLog implements SslHandshakeListener {
    private final String address;
    private final String host;

    RefusalLog(EndPoint client, String host) {
      this.address =
          client.getRemoteSocketAddress() instanceof InetSocketAddress remote
              ? remote.getAddress().getHostAddress()
              : "that has left";
      this.host = host;
    }

    @Override
    public void handshakeFailed(Event event, Throwable failure) {
      String detail = Objects.requireNonNullElse(failure.getMessage(), "it hung up");
      String what =
          REFUSAL.matcher(detail).find()
              ? "refused the certificate for " + host + ":"
              : "broke off TLS for %s (%.120s). If it refused the certificate,"
                  .formatted(host, detail);
      warnings.warn(
          address + " " + host,
          "The client "
              + address
              + " "
              + what
              + " have it trust /ca.pem, or take the host out of intercept");
    }
  }
}
