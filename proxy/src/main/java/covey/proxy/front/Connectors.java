package covey.proxy.front;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import covey.proxy.route.Refusal;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.internal.HttpConnection;

/**
 * Listening ports, set up so that Jetty adds nothing to a message. Its one change is to give the
 * names of well-known request fields their usual case.
 */
public final class Connectors {
  private static final int MOST_HEAD_BYTES = 64 * 1024;
  private static final int MOST_SELECTORS = 64;
  private static final Duration IDLE_LIMIT = Duration.ofSeconds(60);
  private static final char UNDECODABLE = 0xFFFD;

  private Connectors() {}

  /** Binds a plain HTTP/1.1 port, and adds it to the server. */
  public static ServerConnector open(Server server, InetSocketAddress address) throws IOException {
    HttpConnectionFactory http =
        new HttpConnectionFactory(configuration()) {
          @Override
          public Connection newConnection(Connector connector, EndPoint endPoint) {
            return configure(
                new RawConnection(getHttpConfiguration(), connector, endPoint),
                connector,
                endPoint);
          }
        };
    // Hits are answered on the selectors, so each core gets one.
    int selectors = Math.min(MOST_SELECTORS, Runtime.getRuntime().availableProcessors());
    ServerConnector connector = new ServerConnector(server, 1, selectors, http);
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    connector.setAcceptQueueSize(4096);
    connector.setIdleTimeout(IDLE_LIMIT.toMillis());
    try {
      connector.open();
    } catch (IOException e) {
      throw e.getCause() instanceof BindException taken ? taken : e;
    }
    server.addConnector(connector);
    return connector;
  }

  private static HttpConfiguration configuration() {
    HttpConfiguration http = new HttpConfiguration();
    http.setSendDateHeader(false);
    http.setSendServerVersion(false);
    http.setInputBufferSize(16 * 1024);
    http.setRequestHeaderSize(MOST_HEAD_BYTES);
    // Room for the largest head of an origin, respaced, and this node's own fields.
    http.setMaxResponseHeaderSize(MOST_HEAD_BYTES + 8 * 1024);
    http.setHeaderCacheSize(0);
    http.setHeaderCacheCaseSensitive(true);
    http.setHttpCompliance(
        HttpCompliance.RFC9110.with("PROXY", HttpCompliance.Violation.MISMATCHED_AUTHORITY));
    return http;
  }

  /** The request's target as it was sent, one character for each byte. */
  public static String rawTarget(Request request) throws Refusal {
    String target = ((RawConnection) request.getConnectionMetaData().getConnection()).target;
    for (int i = 0; i < target.length(); i++) {
      if (target.charAt(i) > 0x7F) {
        // Jetty has read the bytes as UTF-8, which can be undone only if they were.
        if (target.indexOf(UNDECODABLE) >= 0) {
          throw new Refusal(400, "The request target is neither ASCII nor UTF-8.");
        }
        return new String(target.getBytes(UTF_8), ISO_8859_1);
      }
    }
    return target;
  }

  /**
   * Keeps the target from Jetty's URI parser, which under every setting refuses some that origins
   * accept, such as {@code /100%} and {@code /../a}.
   */
  private static final class RawConnection extends HttpConnection {
    private String target = "";

    RawConnection(HttpConfiguration configuration, Connector connector, EndPoint endPoint) {
      super(configuration, connector, endPoint);
    }

    @Override
    protected HttpStreamOverHTTP1 newHttpStream(String method, String uri, HttpVersion version) {
      target = uri;
      return super.newHttpStream(method, HttpMethod.CONNECT.is(method) ? uri : "/", version);
    }
  }
}
