package covey.proxy.failover;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.route.Health;
import covey.proxy.route.RoutedRequest;
import covey.proxy.upstream.RetryAwareSink;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One fetch, which moves on to the next origin for as long as that can do no harm. */
public final class Failover implements RetryAwareSink, Cancellable {

  private final RoutedRequest plan;
  private final List<RoutedRequest.Attempt> attempts;
  private final Request request;
  private final boolean repeatable;
  private final Caller caller;
  private final Sink sink;
  private final Queue<Cancellable> calls = new ConcurrentLinkedQueue<>();
  private final AtomicInteger current = new AtomicInteger();
  private volatile @Nullable ResponseBuffer held;
  private volatile boolean answered;
  private volatile boolean cancelled;

  private Failover(RoutedRequest plan, Request asked, boolean hasBody, Caller caller, Sink sink) {
    this.plan = plan;
    this.attempts = plan.attempts();
    this.request = plan.outgoing(asked);
    this.repeatable = !hasBody && Request.isIdempotent(asked.method());
    this.caller = caller;
    this.sink = sink;
  }

  public static Cancellable fetch(
      RoutedRequest plan, Request asked, boolean hasBody, Caller caller, Sink sink) {
    Failover failover = new Failover(plan, asked, hasBody, caller, sink);
    failover.attempt(0);
    return failover;
  }

  private void attempt(int index) {
    calls.add(caller.call(attempts.get(index).route(), request, this));
    if (cancelled) {
      cancel();
    }
  }

  @Override
  public void interim(int status, Headers headers) {
    sink.interim(status, headers);
  }

  @Override
  public void head(Response response) {
    if (repeatable && current.get() + 1 < attempts.size()) {
      held = new ResponseBuffer(response, 1);
    } else {
      begin(response);
    }
  }

  private void begin(Response response) {
    held = null;
    answered = true;
    Health health = attempts.get(current.get()).health();
    if (health != null) {
      health.answered();
    }
    sink.head(plan.incoming(response));
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    ResponseBuffer start = held;
    ByteBuffer body = start == null ? bytes : start.add(bytes, last);
    if (body == null) {
      done.done(true);
      return;
    }
    if (start != null) {
      begin(start.head());
    }
    sink.write(body, last, done);
  }

  @Override
  public void fail(Failure failure) {
    moveOn(failure, false);
  }

  @Override
  public void unsent(Failure failure) {
    moveOn(failure, true);
  }

  private void moveOn(Failure failure, boolean unsent) {
    held = null;
    // A status below 500 blames the client, as for a body that broke off.
    if (!answered && !cancelled && failure.status() >= 500) {
      Health health = attempts.get(current.get()).health();
      if (health != null) {
        health.failed(unsent, System.nanoTime());
      }
      if ((repeatable || unsent) && current.get() + 1 < attempts.size()) {
        attempt(current.incrementAndGet());
        return;
      }
    }
    sink.fail(failure);
  }

  @Override
  public void cancel() {
    cancelled = true;
    calls.forEach(Cancellable::cancel);
  }
}
