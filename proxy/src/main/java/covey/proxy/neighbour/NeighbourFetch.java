package covey.proxy.neighbour;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.icp.v2.IcpCounters;
import covey.icp.v2.IcpCounters.Event;
import covey.proxy.failover.ResponseBuffer;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One fetch that tries a neighbour, and goes to the origin unless a good response begins in time.
 */
final class NeighbourFetch implements Sink, Cancellable {
  /** Any other status may be the neighbour's own word rather than the origin's. */
  private static final Set<Integer> TAKEN = Set.of(200, 203, 204, 301, 308);

  private static final int BYTES_TO_HOLD = 64 * 1024;

  private enum Source {
    UNDECIDED,
    NEIGHBOUR,
    ORIGIN
  }

  private final Supplier<Cancellable> origin;
  private final Sink sink;
  private final IcpCounters counters;
  private final Semaphore buffers;
  private final AtomicReference<Source> source = new AtomicReference<>(Source.UNDECIDED);
  private final CompletableFuture<Boolean> deadline = new CompletableFuture<>();
  private volatile Cancellable fromNeighbour = Cancellable.NOTHING;
  private volatile Cancellable fromOrigin = Cancellable.NOTHING;
  private volatile boolean cancelled;
  private volatile boolean isHit;
  private volatile @Nullable ResponseBuffer held;

  NeighbourFetch(Supplier<Cancellable> origin, Sink sink, IcpCounters counters, Semaphore buffers) {
    this.buffers = buffers;
    this.origin = origin;
    this.sink = sink;
    this.counters = counters;
  }

  /** Starts the neighbour's fetch, of which this is the sink, and takes charge of it. */
  void await(Supplier<Cancellable> neighbour, boolean hit, Duration timeout) {
    isHit = hit;
    Cancellable fetch = neighbour.get();
    fromNeighbour = fetch;
    if (cancelled || source.get() == Source.ORIGIN) {
      fetch.cancel();
    }
    deadline
        .orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS)
        .exceptionally(
            late -> {
              fallBack();
              return false;
            });
  }

  void toOrigin() {
    if (decide(Source.ORIGIN)) {
      askOrigin();
    }
  }

  private void fallBack() {
    if (decide(Source.ORIGIN)) {
      held = null;
      counters.count(Event.FELL_BACK);
      fromNeighbour.cancel();
      askOrigin();
    }
  }

  private boolean decide(Source chosen) {
    deadline.complete(true);
    return source.compareAndSet(Source.UNDECIDED, chosen);
  }

  private void askOrigin() {
    if (!cancelled) {
      fromOrigin = origin.get();
    }
    if (cancelled) {
      fromOrigin.cancel();
    }
  }

  @Override
  public void head(Response response) {
    if (!TAKEN.contains(response.status())) {
      fallBack();
    } else {
      // What a parent passes on without a length may be a stream, whose bytes must not wait.
      boolean finite = isHit || response.length() != Response.UNKNOWN_LENGTH;
      held = new ResponseBuffer(response, finite && reserveBuffer() ? BYTES_TO_HOLD : 1);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A release cannot fail.
  private boolean reserveBuffer() {
    boolean reserved = buffers.tryAcquire();
    if (reserved) {
      deadline.whenComplete((decided, late) -> buffers.release());
    }
    return reserved;
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    ResponseBuffer start = held;
    ByteBuffer body = start == null ? bytes : start.add(bytes, last);
    if (start != null && body != null && decide(Source.NEIGHBOUR)) {
      held = null;
      counters.count(Event.FETCHED);
      sink.head(start.head());
    }
    if (body != null && source.get() == Source.NEIGHBOUR) {
      sink.write(body, last, done);
    } else {
      done.done(source.get() == Source.UNDECIDED);
    }
  }

  @Override
  public void fail(Failure failure) {
    if (source.get() == Source.NEIGHBOUR) {
      sink.fail(failure);
    } else {
      fallBack();
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
    fromNeighbour.cancel();
    fromOrigin.cancel();
  }
}
