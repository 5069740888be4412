package covey.proxy.origin;

import covey.proxy.route.Origin;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.concurrent.DefaultThreadFactory;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.reactor.DefaultConnectingIOReactor;
import org.apache.hc.core5.reactor.IOReactorConfig;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens sockets to origins or to the parent, and owns the threads that drive them. */
final class Dialer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Dialer.class);
  private static final TimeValue TIMEOUT_PRECISION = TimeValue.ofMilliseconds(200);

  private final Resolver resolver;
  private final Timeout timeout;
  private final Supplier<SSLContext> tls;
  private final @Nullable Parent parent;
  private final DefaultConnectingIOReactor reactor;

  /** What a connection is for. */
  enum Use {
    /** Requests, in the best version of HTTP that the origin offers. */
    REQUESTS,
    /** One HTTP/1.1 request that changes the protocol. */
    UPGRADE,
    /** A client's own bytes. */
    TUNNEL
  }

  Dialer(Resolver resolver, Duration timeout, Supplier<SSLContext> tls, @Nullable Parent parent) {
    this.resolver = resolver;
    this.timeout = Timeout.of(timeout);
    this.tls = tls;
    this.parent = parent;
    reactor =
        new DefaultConnectingIOReactor(
            (session, opening) -> ((ConnectionSetup) opening).on(session),
            IOReactorConfig.custom()
                .setSelectInterval(TIMEOUT_PRECISION)
                .setSoKeepAlive(true)
                .build(),
            new DefaultThreadFactory("covey-origin", true),
            null,
            error -> LOG.warn("A connection to an origin failed", error),
            null,
            session -> session.close(CloseMode.IMMEDIATE));
    reactor.start();
  }

  /** The parent, if requests for this origin are addressed to it and not tunnelled through it. */
  @Nullable Parent relay(Origin origin, Use use) {
    return use == Use.REQUESTS && !origin.isSecure() ? parent : null;
  }

  /** Makes one of the two calls. The first is made on the connection's thread. */
  void dial(
      Origin origin, Use use, Consumer<ConnectionSetup.Open> opened, Consumer<Exception> failed) {
    try {
      resolver.execute(
          () -> {
            try {
              ConnectionSetup opening =
                  new ConnectionSetup(
                      origin,
                      use,
                      relay(origin, use) == null ? parent : null,
                      origin.isSecure() ? tls.get() : null,
                      timeout,
                      opened,
                      failed);
              int port = parent == null ? origin.port() : parent.port();
              connect(addresses(origin, use == Use.TUNNEL).iterator(), port, opening);
            } catch (UnknownHostException | RuntimeException e) {
              failed.accept(e);
            }
          });
    } catch (RejectedExecutionException e) {
      failed.accept(e);
    }
  }

  private List<InetAddress> addresses(Origin origin, boolean tunnel) throws UnknownHostException {
    if (parent == null) {
      return resolver.resolve(origin.host(), origin.port(), tunnel);
    }
    resolver.checkWithoutDns(origin, tunnel);
    return List.of(InetAddress.getAllByName(parent.host()));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The opening hears of the result.
  private void connect(Iterator<InetAddress> addresses, int port, ConnectionSetup opening) {
    InetSocketAddress address = new InetSocketAddress(addresses.next(), port);
    Consumer<Exception> failed =
        cause -> {
          if (addresses.hasNext()) {
            connect(addresses, port, opening);
          } else {
            opening.fail(parent == null ? cause : new ParentDownException(cause));
          }
        };
    try {
      reactor.connect(
          new HttpHost(address.getAddress(), port),
          address,
          null,
          timeout,
          opening,
          ConnectionPool.callback(session -> {}, failed));
    } catch (IllegalStateException stopped) {
      opening.fail(stopped);
    }
  }

  private static final class ParentDownException extends IOException {
    private static final long serialVersionUID = 1;

    ParentDownException(Exception cause) {
      super("the parent proxy cannot be reached: " + cause.getMessage(), cause);
    }
  }

  @Override
  public void close() {
    reactor.close(CloseMode.GRACEFUL);
  }
}
