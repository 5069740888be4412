package covey.proxy.origin;

import covey.proxy.route.Origin;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import org.apache.hc.client5.http.HttpRoute;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;
import org.apache.hc.client5.http.config.TlsConfig;
import org.apache.hc.client5.http.impl.nio.PoolingAsyncClientConnectionManager;
import org.apache.hc.client5.http.impl.nio.PoolingAsyncClientConnectionManagerBuilder;
import org.apache.hc.client5.http.nio.AsyncConnectionEndpoint;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.client5.http.ssl.ClientTlsStrategyBuilder;
import org.apache.hc.client5.http.ssl.HostnameVerificationPolicy;
import org.apache.hc.core5.concurrent.DefaultThreadFactory;
import org.apache.hc.core5.concurrent.FutureCallback;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http2.HttpVersionPolicy;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.pool.PoolReusePolicy;
import org.apache.hc.core5.reactor.DefaultConnectingIOReactor;
import org.apache.hc.core5.reactor.IOReactorConfig;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pool of connections to origins, and the threads that drive them. */
final class Connections implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Connections.class);
  private static final int MOST_PER_ORIGIN = 4096;
  private static final int MOST_IN_ALL = 8192;
  private static final TimeValue IDLE_LIMIT = TimeValue.ofSeconds(60);
  private static final TimeValue TIMEOUT_PRECISION = TimeValue.ofMilliseconds(200);

  private final Resolver resolver;
  private final Timeout connectTimeout;
  private final PoolingAsyncClientConnectionManager pool;
  private final DefaultConnectingIOReactor reactor;
  private final ScheduledExecutorService sweeper =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("covey-sweeper", true));

  /** Gets one of the two calls, on any thread. */
  interface Taker {
    /** The connection must go to {@link #keep} or {@link #discard}. */
    void take(AsyncConnectionEndpoint connection, boolean reused);

    void unreachable(Exception cause);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The sweep ends with its executor.
  Connections(Resolver resolver, Duration connectTimeout, SSLContext tls) {
    this.resolver = resolver;
    this.connectTimeout = Timeout.of(connectTimeout);
    pool = pool(resolver, this.connectTimeout, tls);
    reactor =
        new DefaultConnectingIOReactor(
            (session, attachment) -> Http1Wire.handler(session),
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
    sweeper.scheduleWithFixedDelay(() -> pool.closeIdle(IDLE_LIMIT), 10, 10, TimeUnit.SECONDS);
  }

  private static PoolingAsyncClientConnectionManager pool(
      Resolver resolver, Timeout handshakeTimeout, SSLContext tls) {
    return PoolingAsyncClientConnectionManagerBuilder.create()
        .setMaxConnPerRoute(MOST_PER_ORIGIN)
        .setMaxConnTotal(MOST_IN_ALL)
        .setConnPoolPolicy(PoolReusePolicy.LIFO)
        .setDnsResolver(
            new SystemDefaultDnsResolver() {
              @Override
              public InetAddress[] resolve(String host) throws UnknownHostException {
                return resolver.resolve(host).toArray(InetAddress[]::new);
              }
            })
        .setTlsStrategy(
            ClientTlsStrategyBuilder.create()
                .setSslContext(tls)
                .setHostVerificationPolicy(HostnameVerificationPolicy.BUILTIN)
                .buildAsync())
        .setDefaultTlsConfig(
            TlsConfig.custom()
                .setVersionPolicy(HttpVersionPolicy.FORCE_HTTP_1)
                .setHandshakeTimeout(handshakeTimeout)
                .build())
        .build();
  }

  /** Finds an idle connection, unless a fresh one is wanted, or else opens one. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the result.
  void acquire(Origin origin, boolean fresh, Taker taker) {
    HttpHost host = new HttpHost(origin.scheme(), origin.host(), origin.port());
    HttpRoute route = new HttpRoute(host, null, origin.scheme().equals("https"));
    Consumer<AsyncConnectionEndpoint> leased =
        connection -> {
          if (fresh) {
            connection.close(CloseMode.IMMEDIATE);
          }
          if (connection.isConnected()) {
            taker.take(connection, true);
          } else {
            connect(connection, taker);
          }
        };
    try {
      pool.lease("", route, null, connectTimeout, callback(leased, taker::unreachable));
    } catch (IllegalStateException closed) {
      taker.unreachable(closed);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the result.
  private void connect(AsyncConnectionEndpoint connection, Taker taker) {
    Consumer<Exception> failed =
        cause -> {
          discard(connection);
          taker.unreachable(cause);
        };
    FutureCallback<AsyncConnectionEndpoint> connected =
        callback(open -> taker.take(open, false), failed);
    try {
      resolver.execute(
          () -> {
            try {
              pool.connect(
                  connection, reactor, connectTimeout, null, HttpClientContext.create(), connected);
            } catch (RuntimeException e) {
              failed.accept(e);
            }
          });
    } catch (RejectedExecutionException e) {
      failed.accept(e);
    }
  }

  /** Takes back a connection whose exchange is complete. The pool drops it if it has closed. */
  void keep(AsyncConnectionEndpoint connection) {
    pool.release(connection, null, IDLE_LIMIT);
  }

  void discard(AsyncConnectionEndpoint connection) {
    connection.close(CloseMode.IMMEDIATE);
    pool.release(connection, null, TimeValue.ZERO_MILLISECONDS);
  }

  private static <T> FutureCallback<T> callback(Consumer<T> done, Consumer<Exception> failed) {
    return new FutureCallback<>() {
      @Override
      public void completed(T result) {
        done.accept(result);
      }

      @Override
      public void failed(Exception cause) {
        failed.accept(cause);
      }

      @Override
      public void cancelled() {
        failed.accept(new IOException("the proxy is stopping"));
      }
    };
  }

  @Override
  public void close() {
    sweeper.shutdownNow();
    pool.close(CloseMode.IMMEDIATE);
    reactor.close(CloseMode.GRACEFUL);
  }
}
