package covey.proxy.downstream;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.NegotiatingServerConnection;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.jspecify.annotations.Nullable;

/**
 * Closes connections that get no request under way, though bytes trickle in and keep an idle
 * timeout away: of a TLS handshake, of HTTP/2 frames, or of blank lines. It looks at the
 * connections now and then, so requests pay nothing. While memory is short, idle connections go
 * too.
 */
public final class SlowClientReaper implements Runnable {
  private static final Duration BETWEEN_LOOKS = Duration.ofSeconds(1);
  private static final Duration WHEN_REFUSED = Duration.ofSeconds(2);
  private static final long BUSY = -1;

  private record Lull(long requests, long since) {}

  private final Server server;
  private final ConnectionLimiter limiter;
  private Map<EndPoint, Lull> lulls = Map.of();

  public SlowClientReaper(Server server, ConnectionLimiter limiter) {
    this.server = server;
    this.limiter = limiter;
  }

  /** Looks now, and again until the server stops. */
  @Override
  public void run() {
    try {
      look(System.nanoTime());
    } finally {
      server.getScheduler().schedule(this, BETWEEN_LOOKS);
    }
  }

  private void look(long now) {
    Map<EndPoint, Lull> next = new HashMap<>();
    for (Connector connector : server.getConnectors()) {
      // A connection that is simply idle is left to Jetty, which takes its leave properly.
      Duration timeout = Duration.ofMillis(connector.getIdleTimeout()).plus(BETWEEN_LOOKS);
      if (limiter.isCrowded()) {
        timeout = WHEN_REFUSED;
      }
      for (EndPoint socket : connector.getConnectedEndPoints()) {
        boolean admitted = limiter.refusal(socket) == null;
        long requests = admitted ? requestsSoFar(socket.getConnection()) : 0;
        Lull lull = lulls.get(socket);
        if (lull == null || requests == BUSY || lull.requests() != requests) {
          lull = new Lull(requests, now);
        }
        if (now - lull.since() >= (admitted ? timeout : WHEN_REFUSED).toNanos()) {
          socket.close();
        } else {
          next.put(socket, lull);
        }
      }
    }
    lulls = next;
  }

  private static long requestsSoFar(@Nullable Connection connection) {
    if (connection instanceof SslConnection tls) {
      return requestsSoFar(tls.getSslEndPoint().getConnection());
    }
    if (connection instanceof HttpConnection http1) {
      return http1.getHttpChannel().getRequest() == null ? http1.getMessagesIn() : BUSY;
    }
    if (connection instanceof HTTP2Connection http2) {
      return http2.getSession().getStreams().isEmpty() ? http2.getMessagesIn() : BUSY;
    }
    return connection instanceof NegotiatingServerConnection || connection instanceof TlsDetector
        ? 0
        : BUSY;
  }
}
