package covey.proxy.failover;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.Calls;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.route.Health;
import covey.proxy.route.RoutedRequest;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One fetch, which moves on to the next origin for as long as that can do no harm. */
public final class Failover implements Sink {
  private final UpstreamRequest fetch;
  private final List<RoutedRequest.Attempt> attempts;
  private final boolean repeatable;
  private final OriginChain next;
  private final Sink sink;
  private final Calls calls = new Calls();
  private final AtomicInteger current = new AtomicInteger();
  private volatile @Nullable ResponseBuffer held;
  private volatile @Nullable Headers trailers;
  private volatile int lastUnsent = -1;
  private volatile boolean answered;

  private Failover(UpstreamRequest fetch, Sink sink, OriginChain next) {
    this.fetch = fetch;
    this.attempts = fetch.origins();
    this.repeatable = !fetch.hasBody() && Request.isIdempotent(fetch.request().method());
    this.next = next;
    this.sink = sink;
  }

  /** The {@link covey.proxy.pipeline.OriginFilter}. Those after it run for each origin tried. */
  public static Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    Failover failover = new Failover(fetch, sink, next);
    failover.attempt(0);
    return failover.calls;
  }

  private void attempt(int index) {
    calls.add(next.proceed(fetch.to(attempts.get(index), () -> lastUnsent = index), this));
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
    sink.head(response);
  }

  @Override
  public void trailers(Headers trailers) {
    this.trailers = trailers;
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
    Optional.ofNullable(trailers).ifPresent(sink::trailers);
    sink.write(body, last, done);
  }

  @Override
  public void fail(Failure failure) {
    boolean unsent = lastUnsent == current.get();
    held = null;
    // A status below 500 blames the client, as for a body that broke off.
    if (!answered && !calls.isCancelled() && failure.status() >= 500) {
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
}
