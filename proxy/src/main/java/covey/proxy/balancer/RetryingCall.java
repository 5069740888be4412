package covey.proxy.balancer;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One request, taken from node to node until it is answered. Attempts follow one another, and each
 * keeps a sink's rules, so only cancelling comes from another thread.
 */
final class RetryingCall implements Cancellable {
  static final int MOST_NODES = 4;
  private static final int MOST_HELD_BYTES = 64 * 1024;
  static final Failure NO_NODE = new Failure(503, "No node can take the request now.");

  /** Where a request can go. */
  interface Upstreams {
    /** Takes a place at a node that has not been tried. */
    @Nullable Backend acquire(List<Backend> tried);

    /** The action runs before a failure in which nothing was sent. */
    Cancellable ask(Backend node, Headers fields, Runnable whenUnsent, Sink sink);

    /** Null if there is no origin to ask. */
    @Nullable Cancellable bypass(UnaryOperator<Headers> change, Sink sink);

    /** A whole object of this size has passed. */
    void served(long bytes);
  }

  private final Request request;
  private final boolean repeatable;
  private final Upstreams upstreams;
  private final Sink client;
  private final List<Backend> tried = new ArrayList<>(1);
  private @Nullable Response begun;
  private long bytesPassed;
  private volatile @Nullable Attempt current;
  private volatile boolean cancelled;

  RetryingCall(Request request, boolean hasBody, Upstreams upstreams, Sink client) {
    this.request = request;
    this.repeatable = !hasBody && Request.isIdempotent(request.method());
    this.upstreams = upstreams;
    this.client = client;
  }

  RetryingCall start() {
    attempt(null, NO_NODE);
    return this;
  }

  private void attempt(@Nullable RangeResume rest, Failure otherwise) {
    UnaryOperator<Headers> change = rest == null ? UnaryOperator.identity() : rest::ask;
    Backend node = tried.size() < MOST_NODES ? upstreams.acquire(tried) : null;
    Attempt attempt = new Attempt(node, rest);
    current = attempt;
    Cancellable source;
    if (node == null) {
      source = upstreams.bypass(change, attempt);
    } else {
      tried.add(node);
      source =
          upstreams.ask(
              node, change.apply(request.headers()), () -> attempt.unsent = true, attempt);
    }
    if (source == null) {
      client.fail(otherwise);
      return;
    }
    attempt.source = source;
    if (cancelled) {
      attempt.cancel();
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
    Attempt attempt = current;
    if (attempt != null) {
      attempt.cancel();
    }
  }

  private final class Attempt implements Sink {
    private final @Nullable Backend node;
    private final @Nullable RangeResume rest;
    private final AtomicBoolean over = new AtomicBoolean();
    private volatile Cancellable source = Cancellable.NOTHING;
    private volatile boolean unsent;
    private @Nullable Response head;
    private @Nullable ByteBuffer held;

    /** Without a node, it is the last resort: the origin. */
    Attempt(@Nullable Backend node, @Nullable RangeResume rest) {
      this.node = node;
      this.rest = rest;
    }

    private boolean end() {
      boolean first = over.compareAndSet(false, true);
      if (first && node != null) {
        node.release();
      }
      return first;
    }

    void cancel() {
      end();
      source.cancel();
    }

    @Override
    public void interim(int status, Headers headers) {
      if (begun == null) {
        client.interim(status, headers);
      }
    }

    @Override
    public void head(Response response) {
      head = response;
      if (rest != null && !rest.isIn(response)) {
        cancel();
        client.fail(Failure.badGateway("The rest of the response is no longer to be had."));
      } else if (rest == null
          && repeatable
          && !request.isHead()
          && response.length() > 0
          && response.length() <= MOST_HELD_BYTES) {
        held = ByteBuffer.allocate((int) response.length());
      }
    }

    @Override
    public void trailers(Headers trailers) {
      client.trailers(trailers);
    }

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      if (over.get()) {
        done.done(false);
      } else if (held == null) {
        pass(bytes, last, done);
      } else if (last) {
        pass(held.put(bytes).flip(), true, done);
      } else {
        held.put(bytes);
        done.done(true);
      }
    }

    private void pass(ByteBuffer bytes, boolean last, Done done) {
      if (begun == null) {
        begun = Objects.requireNonNull(head);
        client.head(begun);
      }
      bytesPassed += bytes.remaining();
      if (last && end() && request.isGet() && begun.status() == 200) {
        upstreams.served(bytesPassed);
      }
      client.write(
          bytes,
          last,
          wanted -> {
            if (!wanted) {
              end();
            }
            done.done(wanted);
          });
    }

    @Override
    public void fail(Failure failure) {
      retry(unsent || repeatable, unsent ? NO_NODE : failure);
    }

    private void retry(boolean harmless, Failure failure) {
      if (!end()) {
        return;
      }
      if (node != null && failure.status() >= 500) {
        node.penalize();
      }
      RangeResume left =
          begun != null && request.isGet() ? RangeResume.of(begun, bytesPassed) : null;
      if (node != null && harmless && (begun == null || left != null)) {
        attempt(left, failure);
      } else {
        client.fail(failure);
      }
    }
  }
}
