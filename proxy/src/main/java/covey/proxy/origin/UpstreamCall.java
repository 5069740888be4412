package covey.proxy.origin;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.route.Origin;
import java.io.IOException;
import org.apache.hc.core5.http.HttpRequest;
import org.jspecify.annotations.Nullable;

/** One request to an origin: finds a connection, and tries once more if that one proves stale. */
final class UpstreamCall implements Cancellable, ConnectionPool.Taker {

  private final ConnectionPool connections;
  private final Origin origin;
  private final HttpRequest head;
  private final @Nullable RequestBody body;
  private final @Nullable Upgraded upgraded;
  private final SerializingSink delivery;
  private volatile @Nullable UpstreamExchange exchange;
  private volatile boolean cancelled;

  UpstreamCall(
      ConnectionPool connections,
      Origin origin,
      HttpRequest head,
      @Nullable RequestBody body,
      @Nullable Upgraded upgraded,
      Sink sink) {
    this.connections = connections;
    this.origin = origin;
    this.head = head;
    this.body = body == null || body.length() == 0 ? null : body;
    this.upgraded = upgraded;
    this.delivery = new SerializingSink(sink, this);
  }

  void start() {
    if (upgraded == null) {
      connections.acquire(origin, false, this);
    } else {
      connections.acquireAlone(origin, this);
    }
  }

  @Override
  public void take(ConnectionLease lease, boolean reused) {
    UpstreamExchange started =
        new UpstreamExchange(
            connections,
            lease,
            head,
            body,
            delivery,
            (cause, heard) -> broken(cause, reused && !heard));
    exchange = started;
    if (cancelled) {
      lease.keep();
    } else {
      started.start(upgraded);
    }
  }

  /** An origin may close an idle connection just as it is reused (RFC 9112 section 9.3.1). */
  private void broken(Exception cause, boolean perhapsStale) {
    boolean closed = cause instanceof IOException && !Failures.isTimeout(cause);
    boolean repeatable = body == null && Request.isIdempotent(head.getMethod());
    if (perhapsStale && closed && repeatable && !cancelled) {
      connections.acquire(origin, true, this);
    } else {
      delivery.fail(Failures.exchanging(origin.authority(), cause));
    }
  }

  @Override
  public void unreachable(Exception cause) {
    Failure failure = Failures.connecting(origin.authority(), cause);
    if (exchange == null) {
      delivery.unsent(failure);
    } else {
      delivery.fail(failure);
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
    delivery.stop();
    UpstreamExchange current = exchange;
    if (current != null) {
      current.abort();
    }
  }
}
