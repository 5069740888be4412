package covey.proxy.origin;

import covey.proxy.route.Origin;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.hc.core5.concurrent.DefaultThreadFactory;
import org.apache.hc.core5.concurrent.FutureCallback;
import org.apache.hc.core5.http.HttpConnection;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.pool.PoolEntry;
import org.apache.hc.core5.pool.PoolReusePolicy;
import org.apache.hc.core5.pool.StrictConnPool;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/** The connections to origins: HTTP/1.1 ones are lent out, and HTTP/2 ones are shared. */
final class ConnectionPool implements AutoCloseable {
  static final Timeout IDLE_LIMIT = Timeout.ofSeconds(60);

  private static final int MOST_PER_ORIGIN = 4096;
  private static final int MOST_IN_ALL = 8192;

  private final Dialer dialer;
  private final Timeout connectTimeout;
  private final Duration originTimeout;
  private final StrictConnPool<Origin, IOSession> pool =
      new StrictConnPool<>(
          MOST_PER_ORIGIN, MOST_IN_ALL, TimeValue.NEG_ONE_MILLISECOND, PoolReusePolicy.LIFO, null);
  private final Map<Origin, List<Http2Connection>> shared = new ConcurrentHashMap<>();
  private final Set<SerializingSink> attended = ConcurrentHashMap.newKeySet();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(
          1,
          new DefaultThreadFactory("covey-sweeper", true),
          new ThreadPoolExecutor.DiscardPolicy());

  /** Gets one of the two calls, on any thread. */
  interface Taker {
    /** The lease must be ended. */
    void take(ConnectionLease lease, boolean reused);

    void unreachable(Exception cause);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The sweep ends with its executor.
  ConnectionPool(Dialer dialer, Duration connectTimeout, Duration originTimeout) {
    this.dialer = dialer;
    this.connectTimeout = Timeout.of(connectTimeout);
    this.originTimeout = originTimeout;
    timer.setRemoveOnCancelPolicy(true);
    timer.scheduleWithFixedDelay(this::sweep, 2, 2, TimeUnit.SECONDS);
  }

  /** Finds room on an open connection, unless a fresh one is wanted, or else opens one. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the result.
  void acquire(Origin origin, boolean fresh, Taker taker) {
    ConnectionLease stream = fresh ? null : stream(origin);
    if (stream != null) {
      taker.take(stream, true);
      return;
    }
    Consumer<PoolEntry<Origin, IOSession>> leased =
        entry -> {
          if (!fresh && entry.hasConnection() && isUsable(entry.getConnection())) {
            taker.take(lend(entry), true);
          } else {
            entry.discardConnection(CloseMode.IMMEDIATE);
            connect(entry, taker);
          }
        };
    try {
      pool.lease(origin, null, connectTimeout, callback(leased, taker::unreachable));
    } catch (IllegalStateException closed) {
      taker.unreachable(closed);
    }
  }

  /** Opens an HTTP/1.1 connection that serves one request, and may then be taken over. */
  void acquireAlone(Origin origin, Taker taker) {
    dialer.dial(
        origin,
        Dialer.Use.UPGRADE,
        open -> {
          IOSession session = open.session();
          open.speak(StrictResponseParser.handler(open.session(), false));
          taker.take(
              new Http1Lease(session, originTimeout, kept -> session.close(CloseMode.IMMEDIATE)),
              false);
        },
        taker::unreachable);
  }

  private @Nullable ConnectionLease stream(Origin origin) {
    for (Http2Connection connection : shared.getOrDefault(origin, List.of())) {
      ConnectionLease stream = connection.stream();
      if (stream != null) {
        return stream;
      }
    }
    return null;
  }

  private void connect(PoolEntry<Origin, IOSession> entry, Taker taker) {
    Origin origin = entry.getRoute();
    dialer.dial(
        origin,
        Dialer.Use.REQUESTS,
        open -> {
          entry.assignConnection(open.session());
          if (open.http2()) {
            taker.take(share(entry, open), false);
          } else {
            boolean relayed = dialer.relay(origin, Dialer.Use.REQUESTS) != null;
            open.speak(StrictResponseParser.handler(open.session(), relayed));
            taker.take(lend(entry), false);
          }
        },
        cause -> {
          release(entry, Duration.ZERO);
          taker.unreachable(cause);
        });
  }

  private ConnectionLease lend(PoolEntry<Origin, IOSession> entry) {
    return new Http1Lease(entry.getConnection(), originTimeout, idle -> release(entry, idle));
  }

  /** The connection keeps its place in the pool, and so counts toward the limits. */
  private ConnectionLease share(PoolEntry<Origin, IOSession> entry, ConnectionSetup.Open open) {
    Http2Connection connection =
        new Http2Connection(open, originTimeout, timer, () -> release(entry, Duration.ZERO));
    ConnectionLease first = connection.firstStream();
    shared.merge(
        entry.getRoute(),
        List.of(connection),
        (older, added) -> Stream.concat(older.stream(), added.stream()).toList());
    return first;
  }

  private void release(PoolEntry<Origin, IOSession> entry, Duration idleLimit) {
    IOSession session = entry.getConnection();
    boolean reusable = !idleLimit.isZero() && session != null && session.isOpen();
    if (reusable) {
      session.setSocketTimeout(Timeout.DISABLED);
      entry.updateExpiry(Timeout.of(idleLimit));
    } else {
      entry.discardConnection(CloseMode.IMMEDIATE);
    }
    pool.release(entry, reusable);
  }

  /** False too once either side has said that the connection will close. */
  static boolean isUsable(IOSession session) {
    return session.isOpen() && session.getHandler() instanceof HttpConnection http && http.isOpen();
  }

  /** Nudges the delivery every few seconds until it ends. */
  void attend(SerializingSink delivery) {
    attended.add(delivery);
  }

  private void sweep() {
    attended.removeIf(delivery -> !delivery.nudge());
    pool.closeExpired();
    pool.validatePendingRequests();
    shared.forEach(
        (origin, connections) -> {
          List<Http2Connection> closed =
              connections.stream().filter(Http2Connection::closeIfSpent).toList();
          shared.computeIfPresent(
              origin,
              (same, all) -> {
                List<Http2Connection> left =
                    all.stream().filter(one -> !closed.contains(one)).toList();
                return left.isEmpty() ? null : left;
              });
        });
  }

  static <T> FutureCallback<T> callback(Consumer<T> done, Consumer<Exception> failed) {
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
    timer.shutdownNow();
    pool.close(CloseMode.IMMEDIATE);
  }
}
