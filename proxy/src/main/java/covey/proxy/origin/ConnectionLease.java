package covey.proxy.origin;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.nio.AsyncClientExchangeHandler;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/** One exchange's hold on a connection or a stream. It ends once, whichever thread ends it. */
abstract class ConnectionLease {
  private static final Pattern IDLE_SECONDS = Pattern.compile("(?i)\\btimeout=(\\d{1,9})");

  private Duration timeout;
  private boolean ended;
  private int pauses;
  private volatile Duration idleLimit = ConnectionPool.IDLE_LIMIT.toDuration();

  ConnectionLease(Duration timeout) {
    this.timeout = timeout;
  }

  /** The head as this version of HTTP sends it. */
  abstract HttpRequest adapt(HttpRequest head) throws HttpException;

  /** How many more bytes to allow, each time that the connection asks. */
  abstract int windowStep();

  /** Notes that bytes have moved, for a clock that the socket does not keep. */
  void progress() {}

  abstract void submit(AsyncClientExchangeHandler exchange, HttpContext context);

  /** Starts the count of silence anew, or stops it if there is no limit. */
  abstract void clock(@Nullable Duration limit);

  abstract void release(boolean complete);

  final void execute(AsyncClientExchangeHandler exchange, HttpContext context) {
    setClock();
    submit(exchange, context);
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

  final Duration idleLimit() {
    return idleLimit;
  }

  final void keep() {
    if (end()) {
      release(true);
    }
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
