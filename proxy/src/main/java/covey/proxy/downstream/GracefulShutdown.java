package covey.proxy.downstream;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.IdleTimeout;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.component.Graceful;

/**
 * Lets a server finish its work. It looks at the connections, so requests pay nothing for being
 * counted. A request on an open connection is still answered, with word that it is the last.
 */
public final class GracefulShutdown {
  private static final long MILLIS_BETWEEN_LOOKS = 20;

  /** A client that has just been answered may have its next request on the way. */
  private static final Duration QUIET_CLIENT = Duration.ofMillis(250);

  /** Silence is the only sign that nothing is under way in a tunnel. */
  private static final Duration QUIET_TUNNEL = Duration.ofSeconds(5);

  private GracefulShutdown() {}

  /** Stops accepting, and returns whether all work ended within the limit. */
  public static boolean call(Server server, Duration limit) throws InterruptedException {
    long start = System.nanoTime();
    for (Connector connector : server.getConnectors()) {
      // Jetty would cut off a slow reader after a second.
      ((ServerConnector) connector).setShutdownIdleTimeout(connector.getIdleTimeout());
    }
    CompletableFuture<Void> allClosed = Graceful.shutdown(server);
    do {
      Thread.sleep(MILLIS_BETWEEN_LOOKS);
      if (allClosed.isDone()
          || Stream.of(server.getConnectors())
              .flatMap(connector -> connector.getConnectedEndPoints().stream())
              .noneMatch(GracefulShutdown::isBusy)) {
        return true;
      }
    } while (System.nanoTime() - start < limit.toNanos());
    return false;
  }

  private static boolean isBusy(EndPoint socket) {
    Connection connection = socket.getConnection();
    while (connection instanceof SslConnection tls) {
      connection = tls.getSslEndPoint().getConnection();
    }
    long quiet = socket instanceof IdleTimeout timed ? timed.getIdleFor() : 0;
    if (connection instanceof HttpConnection http1) {
      return http1.getHttpChannel().getRequest() != null || quiet < QUIET_CLIENT.toMillis();
    }
    if (connection instanceof HTTP2Connection http2) {
      return !http2.getSession().getStreams().isEmpty() || quiet < QUIET_CLIENT.toMillis();
    }
    return quiet < QUIET_TUNNEL.toMillis();
  }
}
