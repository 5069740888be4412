package covey.proxy.downstream;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import covey.cache.BufferBudget;
import covey.proxy.route.ProxyError;
import covey.proxy.tls.TlsPolicy;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http2.HTTP2Cipher;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.AbstractConnector;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.component.ContainerLifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/**
 * Listening ports, set up so that Jetty adds nothing to a message. Its one change is to give the
 * names of well-known request fields their usual case.
 */
public final class Connectors {
  static final int INPUT_BYTES = 16 * 1024;

  /** The buffer that Jetty tries first for the head of a response. */
  static final int USUAL_RESPONSE_HEAD_BYTES = 4 * 1024;

  private static final int MOST_HEAD_BYTES = 64 * 1024;

  private static final int POOL_STEP_BYTES = 4096;
  private static final long MOST_IDLE_POOL_BYTES = 8 << 20;

  /** Hits are answered on the selectors, so each core gets one. */
  private static final int SELECTORS = Math.min(64, Runtime.getRuntime().availableProcessors());

  private static final char UNDECODABLE = 0xFFFD;
  private static final Pattern TOKEN = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

  private Connectors() {}

  /** A server without ports, whose threads have this name. */
  public static Server server(String name, BufferBudget buffers) {
    // Nothing on them blocks, so in a burst more threads would only take memory.
    QueuedThreadPool threads = new QueuedThreadPool(4 * SELECTORS + 8);
    threads.setName(name);
    threads.setReservedThreads(0);
    // HTTP/2 takes a buffer of the largest size for every head, and Jetty's own pool has none.
    Server server =
        new Server(
            threads,
            null,
            new ArrayByteBufferPool(
                0,
                POOL_STEP_BYTES,
                LargeHeads.RAISED_LIMIT,
                Integer.MAX_VALUE,
                MOST_IDLE_POOL_BYTES,
                MOST_IDLE_POOL_BYTES));
    server.addBean(new ClientBuffers(buffers));
    return server;
  }

  /** Binds a plain port for HTTP/1.1 and perhaps HTTP/2, and adds it to the server. */
  public static ServerConnector open(Server server, InetSocketAddress address, boolean http2)
      throws IOException {
    return http2
        ? bind(server, address, http1(), Http2.inClear(configuration()))
        : bind(server, address, http1());
  }

  /** Binds a TLS port, and adds it to the server. */
  public static ServerConnector openTls(
      Server server, InetSocketAddress address, SSLContext context, TlsPolicy policy, boolean http2)
      throws IOException {
    ALPNServerConnectionFactory alpn = alpn(http2);
    SslContextFactory.Server tls = tls(context);
    policy.applyTo(tls);
    SslConnectionFactory handshake = new SslConnectionFactory(tls, alpn.getProtocol());
    handshake.setEnsureSecureRequestCustomizer(false);
    return bind(server, address, handshake, alpn, http1(), Http2.overTls(configuration()));
  }

  static SslContextFactory.Server tls(SSLContext context) {
    SslContextFactory.Server tls = new SslContextFactory.Server();
    tls.setSslContext(context);
    tls.setRenegotiationAllowed(false);
    tls.setCipherComparator(HTTP2Cipher.COMPARATOR);
    return tls;
  }

  private static ALPNServerConnectionFactory alpn(boolean http2) {
    ALPNServerConnectionFactory alpn =
        http2
            ? new ALPNServerConnectionFactory("h2", "http/1.1")
            : new ALPNServerConnectionFactory("http/1.1");
    alpn.setDefaultProtocol("http/1.1");
    return alpn;
  }

  /**
   * The protocols beneath the TLS of intercepted tunnels. They join the server at the first call.
   */
  static Connector insideTunnels(Server server, Duration idleTimeout) {
    Portless inside = server.getContainedBeans(Portless.class).stream().findAny().orElse(null);
    if (inside == null) {
      inside = new Portless(server, alpn(true), http1(), Http2.overTls(configuration()));
      inside.setIdleTimeout(idleTimeout.toMillis());
      inside.setShutdownIdleTimeout(idleTimeout.toMillis());
      // A server starts no connector among its own beans.
      ContainerLifeCycle holder = new ContainerLifeCycle();
      holder.addManaged(inside);
      server.addManaged(holder);
    }
    return inside;
  }

  /** Its connections stay those of the port that accepted them. */
  private static final class Portless extends AbstractConnector {
    Portless(Server server, ConnectionFactory... protocols) {
      super(server, null, null, null, /* acceptors= */ 0, protocols);
    }

    @Override
    protected void accept(int acceptor) {
      throw new UnsupportedOperationException("there is no port");
    }

    @Override
    public Object getTransport() {
      return this;
    }
  }

  private static ConnectionFactory http1() {
    return new HttpConnectionFactory(configuration()) {
      @Override
      public Connection newConnection(Connector connector, EndPoint endPoint) {
        return configure(
            new RawTargetConnection(getHttpConfiguration(), connector, endPoint),
            connector,
            endPoint);
      }
    };
  }

  private static ServerConnector bind(
      Server server, InetSocketAddress address, ConnectionFactory... protocols) throws IOException {
    ClientBuffers buffers = server.getBean(ClientBuffers.class);
    boolean secure = protocols[0] instanceof SslConnectionFactory;
    ServerConnector connector =
        new ServerConnector(server, 1, SELECTORS, protocols) {
          @Override
          protected SocketChannelEndPoint newEndPoint(
              SocketChannel channel, ManagedSelector selector, SelectionKey key) {
            ClientSocket socket = new ClientSocket(channel, selector, key, getScheduler(), buffers);
            socket.memory().add(secure ? ClientBuffers.TLS_BYTES : 0);
            socket.setIdleTimeout(getIdleTimeout());
            return socket;
          }
        };
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    connector.setAcceptQueueSize(4096);
    connector.setIdleTimeout(Limits.DEFAULT_CLIENT_TIMEOUT.toMillis());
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
    http.setInputBufferSize(INPUT_BYTES);
    http.setResponseHeaderSize(USUAL_RESPONSE_HEAD_BYTES);
    http.setRequestHeaderSize(MOST_HEAD_BYTES);
    http.setMaxResponseHeaderSize(LargeHeads.USUAL_LIMIT);
    http.setHttpCompliance(
        HttpCompliance.RFC9110.with("PROXY", HttpCompliance.Violation.MISMATCHED_AUTHORITY));
    return http;
  }

  /**
   * The request's target as it was sent, one character for each byte. In an intercepted tunnel it
   * is the whole URL, as the client would have sent that to a proxy.
   */
  public static String rawTarget(Request request) throws ProxyError {
    InterceptedTunnel tunnel = InterceptedTunnel.of(request);
    return tunnel == null
        ? sentTarget(request)
        : tunnel.url(request.getMethod(), sentTarget(request));
  }

  private static String sentTarget(Request request) throws ProxyError {
    if (!(request.getConnectionMetaData().getConnection() instanceof RawTargetConnection http1)) {
      return http2Target(request);
    }
    String target = http1.target();
    for (int i = 0; i < target.length(); i++) {
      if (target.charAt(i) > 0x7F) {
        // Jetty has read the bytes as UTF-8, which can be undone only if they were.
        if (target.indexOf(UNDECODABLE) >= 0) {
          throw new ProxyError(400, "The request target is neither ASCII nor UTF-8.");
        }
        return new String(target.getBytes(UTF_8), ISO_8859_1);
      }
    }
    return target;
  }

  /** HTTP/2 can carry what would end the target, or the line, on the way to an HTTP/1.1 origin. */
  private static String http2Target(Request request) throws ProxyError {
    String target = request.getHttpURI().getPathQuery();
    if (target == null
        || target.chars().anyMatch(c -> c <= ' ' || c == 0x7F)
        || !TOKEN.matcher(request.getMethod()).matches()) {
      throw new ProxyError(400, "The request's method or path is malformed.");
    }
    return target;
  }
}
