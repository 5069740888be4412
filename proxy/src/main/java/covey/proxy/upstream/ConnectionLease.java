package covey.proxy.upstream;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.nio.AsyncClientExchangeHandler;
import org.apache.hc.core5.http.nio.CapacityChannel;
import org.jspecify.annotations.Nullable;

/** One exchange's hold on a connection or a stream. It ends once, whichever thread ends it. */
abstract class ConnectionLease {
  private static final Pattern IDLE_SECONDS = Pattern.compile("(?i)\\btimeout=(\\d{1,9})");

  private final InetSocketAddress address;
  private final boolean reused;
  private Duration timeout;
  private boolean ended;
  private int pauses;
  private volatile Duration idleLimit = ConnectionPool.IDLE_LIMIT;

  ConnectionLease(Duration timeout, InetSocketAddress address, boolean reused) {
    this.timeout = timeout;
    this.address = address;
    this.reused = reused;
  }

  final InetSocketAddress address() {
    return address;
  }

  /** Whether the connection has been idle, and so may have been closed unnoticed. */
  final boolean isReused() {
    return reused;
  }

  /** The head as this version of HTTP sends it. */
  abstract HttpRequest adapt(HttpRequest head) throws HttpException;

  /** Called on the connection's thread, just before the head is sent. */
  void sending() {}

  /** What the response may hold before it is first asked to wait. */
  abstract int firstWindow();

  /** Called after each piece of the body, for a connection that is simply not read for a while. */
  void received(ReadAhead readAhead) {}

  /** Called when the connection's own window runs low. */
  abstract void windowIsLow(CapacityChannel window, ReadAhead readAhead) throws IOException;

  /** Whether nothing but the connection's end delimits the response's body. */
  boolean endsByClose() {
    return false;
  }

  /** Whether the end of a body, which the connection has reported, may have been a cut. */
  boolean mayBeCut() {
    return false;
  }

  /** Called when the library has let go of the exchange. */
  void forgotten() {}

  /** Notes that bytes have moved, for a clock that the socket does not keep. */
  void progress() {}

  abstract void submit(
      AsyncClientExchangeHandler exchange, Http1Connection.@Nullable Takeover takeover);

  /** Starts the count of silence anew, or stops it if there is no limit. */
  abstract void clock(@Nullable Duration limit);

  abstract void release(boolean complete);

  final void execute(
      AsyncClientExchangeHandler exchange, Http1Connection.@Nullable Takeover takeover) {
    setClock();
    submit(exchange, takeover);
  }

  /** Stops the origin's clock while the wait is the client's doing. */
  final synchronized void pause() {
    pauses++;
    setClock();
  }

  final synchronized void resume() {
    pauses--;
    setClock();
  }

  /** Lets the origin keep silent for at least so long. */
  final synchronized void allowSilence(Duration limit) {
    if (limit.compareTo(timeout) > 0) {
      timeout = limit;
      setClock();
    }
  }

  private synchronized void setClock() {
    if (!ended) {
      clock(pauses > 0 ? null : timeout);
    }
  }

  /**
   * Heeds a {@code Keep-Alive} field, with a margin. A request with a body cannot be sent again if
   * it meets the origin's close.
   */
  final void heed(String keepAlive) {
    Matcher seconds = IDLE_SECONDS.matcher(keepAlive);
    if (seconds.find()) {
      long millis = Long.parseLong(seconds.group(1)) * 1000;
      idleLimit =
          Duration.ofMillis(Math.min(idleLimit.toMillis(), Math.max(millis / 2, millis - 2000)));
    }
  }

  /** The origin says that the connection is now logged in. */
  void loggedIn() {}

  final Duration idleLimit() {
    return idleLimit;
  }

  final synchronized boolean isEnded() {
    return ended;
  }

  /** Returns whether this call ended the lease. */
  final boolean keep() {
    boolean first = end();
    if (first) {
      release(true);
    }
    return first;
  }

  /** Returns whether this call ended the lease. */
  final boolean discard() {
    boolean first = end();
    if (first) {
      release(false);
    }
    return first;
  }

  /** Ends the lease and leaves the connection to the caller, if this returns true. */
  final synchronized boolean end() {
    boolean first = !ended;
    ended = true;
    return first;
  }
}
