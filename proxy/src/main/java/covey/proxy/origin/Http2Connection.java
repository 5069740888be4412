package covey.proxy.origin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import covey.cache.message.Headers;
import java.net.SocketTimeoutException;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hc.core5.concurrent.ComplexCancellable;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponseInterceptor;
import org.apache.hc.core5.http.ProtocolException;
import org.apache.hc.core5.http.config.CharCodingConfig;
import org.apache.hc.core5.http.message.BasicHttpRequest;
import org.apache.hc.core5.http.nio.AsyncClientExchangeHandler;
import org.apache.hc.core5.http.nio.command.RequestExecutionCommand;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.http.protocol.HttpProcessorBuilder;
import org.apache.hc.core5.http2.config.H2Config;
import org.apache.hc.core5.http2.impl.nio.ClientH2PrefaceHandler;
import org.apache.hc.core5.http2.impl.nio.ClientH2StreamMultiplexerFactory;
import org.apache.hc.core5.net.URIAuthority;
import org.apache.hc.core5.reactor.Command;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/** One HTTP/2 connection to an origin. Each stream has its own window and its own clock. */
final class Http2Connection {
  /** RFC 9113 section 6.5.2 asks servers to allow at least so many. */
  private static final int MOST_STREAMS = 100;

  private static final int WINDOW_BYTES = 512 * 1024;
  private static final Set<String> HTTP1_FIELDS =
      Headers.names("Host", "Transfer-Encoding", "Expect");
  private static final ClientH2StreamMultiplexerFactory PROTOCOL =
      new ClientH2StreamMultiplexerFactory(
          HttpProcessorBuilder.create()
              .add(
                  (HttpResponseInterceptor)
                      (head, entity, context) -> StrictResponseParser.check(head))
              .build(),
          null,
          H2Config.custom()
              .setPushEnabled(false)
              .setInitialWindowSize(WINDOW_BYTES)
              .setMaxHeaderListSize(StrictResponseParser.MOST_HEAD_BYTES)
              .build(),
          CharCodingConfig.custom().setCharset(ISO_8859_1).build(),
          null);

  private final IOSession session;
  private final Duration timeout;
  private final ScheduledExecutorService timer;
  private final Runnable close;
  private int streams = 1;
  private long lastUsedNanos;
  private boolean retired;

  Http2Connection(
      ConnectionSetup.Open open, Duration timeout, ScheduledExecutorService timer, Runnable close) {
    this.session = open.session();
    this.timeout = timeout;
    this.timer = timer;
    this.close = close;
    session.setSocketTimeout(Timeout.DISABLED);
    open.speak(new ClientH2PrefaceHandler(open.session(), PROTOCOL, true, null));
  }

  /** The stream that the connection was opened for. */
  ConnectionLease firstStream() {
    return new StreamLease();
  }

  /** Null if the connection is full, or on its way out. */
  @Nullable ConnectionLease stream() {
    return ConnectionPool.isUsable(session) && reserve() ? new StreamLease() : null;
  }

  private synchronized boolean reserve() {
    if (retired || streams == MOST_STREAMS) {
      return false;
    }
    streams++;
    return true;
  }

  private synchronized void free() {
    streams--;
    lastUsedNanos = System.nanoTime();
  }

  private synchronized void retire() {
    retired = true;
  }

  /** Closes a connection that has no stream and is to get none, and returns whether it did. */
  boolean closeIfSpent() {
    boolean usable = ConnectionPool.isUsable(session);
    synchronized (this) {
      boolean idle = System.nanoTime() - lastUsedNanos > ConnectionPool.IDLE_LIMIT.toNanoseconds();
      if (streams > 0 || (usable && !retired && !idle)) {
        return false;
      }
      retired = true;
    }
    close.run();
    return true;
  }

  private final class StreamLease extends ConnectionLease {
    private final ComplexCancellable reset = new ComplexCancellable();
    private volatile @Nullable AsyncClientExchangeHandler exchange;
    private volatile long heardNanos;
    private @Nullable Future<?> alarm;
    private @Nullable Duration limit;

    StreamLease() {
      super(timeout);
    }

    @Override
    HttpRequest adapt(HttpRequest head) throws ProtocolException {
      URIAuthority authority;
      try {
        authority = URIAuthority.create(head.getFirstHeader("Host").getValue());
      } catch (URISyntaxException e) {
        throw new ProtocolException("the request's Host is not an authority", e);
      }
      HttpRequest adapted =
          new BasicHttpRequest(head.getMethod(), "https", authority, head.getPath());
      for (Header field : head.getHeaders()) {
        if (!HTTP1_FIELDS.contains(field.getName())) {
          adapted.addHeader(field);
        }
      }
      return adapted;
    }

    /** The connection asks once less than half of the window is left. */
    @Override
    int windowStep() {
      return WINDOW_BYTES / 2;
    }

    @Override
    void progress() {
      heardNanos = System.nanoTime();
    }

    @Override
    void submit(AsyncClientExchangeHandler handler, HttpContext context) {
      exchange = handler;
      try {
        session.enqueue(
            new RequestExecutionCommand(handler, null, reset, context), Command.Priority.NORMAL);
      } catch (IllegalStateException e) {
        handler.failed(new ConnectionClosedException("the connection has closed", e));
      }
    }

    @Override
    synchronized void clock(@Nullable Duration next) {
      progress();
      limit = next;
      if (next != null && alarm == null) {
        alarm = timer.schedule(this::ring, next.toNanos(), TimeUnit.NANOSECONDS);
      }
    }

    private void ring() {
      AsyncClientExchangeHandler waiting = exchange;
      if (isOverdue() && waiting != null) {
        retire(); // The silence may be the whole connection's.
        waiting.failed(new SocketTimeoutException());
      }
    }

    private synchronized boolean isOverdue() {
      alarm = null;
      if (limit == null) {
        return false;
      }
      long leftNanos = limit.toNanos() - (System.nanoTime() - heardNanos);
      if (leftNanos > 0) {
        alarm = timer.schedule(this::ring, leftNanos, TimeUnit.NANOSECONDS);
      }
      return leftNanos <= 0;
    }

    @Override
    void release(boolean complete) {
      synchronized (this) {
        limit = null;
        if (alarm != null) {
          alarm.cancel(false);
        }
      }
      if (!complete) {
        reset.cancel();
      }
      free();
    }
  }
}
