package covey.proxy.origin;

import java.time.Duration;
import org.apache.hc.client5.http.impl.ConnectionShutdownException;
import org.apache.hc.client5.http.nio.AsyncConnectionEndpoint;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.nio.AsyncClientExchangeHandler;
import org.apache.hc.core5.util.Timeout;

/** One exchange's hold on a connection. It ends once, whichever thread ends it. */
final class Lease {
  private final Connections connections;
  private final AsyncConnectionEndpoint connection;
  private final Timeout timeout;
  private boolean ended;
  private int pauses;

  Lease(Connections connections, AsyncConnectionEndpoint connection, Duration timeout) {
    this.connections = connections;
    this.connection = connection;
    this.timeout = Timeout.of(timeout);
  }

  void execute(AsyncClientExchangeHandler exchange) {
    try {
      connection.setSocketTimeout(timeout);
      connection.execute("", exchange, HttpClientContext.create());
    } catch (IllegalStateException e) {
      exchange.failed(new ConnectionClosedException("the connection has closed", e));
    }
  }

  /** Stops the origin's clock while the wait is the client's doing. */
  synchronized void pause() {
    pauses++;
    setClock();
  }

  synchronized void resume() {
    pauses--;
    setClock();
  }

  private void setClock() {
    try {
      if (!ended) {
        connection.setSocketTimeout(pauses > 0 ? Timeout.DISABLED : timeout);
      }
    } catch (ConnectionShutdownException closed) {
      return; // The exchange is about to hear of it.
    }
  }

  void keep() {
    if (end()) {
      connections.keep(connection);
    }
  }

  /** Returns whether this call ended the lease. */
  boolean discard() {
    boolean first = end();
    if (first) {
      connections.discard(connection);
    }
    return first;
  }

  private synchronized boolean end() {
    boolean first = !ended;
    ended = true;
    return first;
  }
}
