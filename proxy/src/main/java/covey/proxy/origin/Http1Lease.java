package covey.proxy.origin;

import java.time.Duration;
import java.util.function.Consumer;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.nio.AsyncClientExchangeHandler;
import org.apache.hc.core5.http.nio.command.RequestExecutionCommand;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.reactor.Command;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/** A whole HTTP/1.1 connection, for one exchange. */
final class Http1Lease extends ConnectionLease {
  private final IOSession session;
  private final Consumer<Duration> giveBack;

  /** The lender is told for how long the connection is fit for another exchange. */
  Http1Lease(IOSession session, Duration timeout, Consumer<Duration> giveBack) {
    super(timeout);
    this.session = session;
    this.giveBack = giveBack;
  }

  @Override
  HttpRequest adapt(HttpRequest head) {
    return head;
  }

  @Override
  int windowStep() {
    return StrictResponseParser.WINDOW_BYTES;
  }

  @Override
  void submit(AsyncClientExchangeHandler exchange, HttpContext context) {
    Command command = new RequestExecutionCommand(exchange, context);
    try {
      if (session.getHandler() instanceof Http1Driver driver) {
        driver.send(command);
      } else {
        session.enqueue(command, Command.Priority.NORMAL);
      }
    } catch (IllegalStateException e) {
      exchange.failed(new ConnectionClosedException("the connection has closed", e));
    }
  }

  @Override
  void clock(@Nullable Duration limit) {
    session.setSocketTimeout(limit == null ? Timeout.DISABLED : Timeout.of(limit));
  }

  @Override
  void release(boolean complete) {
    giveBack.accept(complete ? idleLimit() : Duration.ZERO);
  }
}
