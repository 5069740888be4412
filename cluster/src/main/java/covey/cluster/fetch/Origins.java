package covey.cluster.fetch;

import covey.cache.http.Head;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cache.store.Store;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Flights;
import covey.cluster.keep.Counters;
import covey.cluster.loop.Loop;
import java.util.concurrent.atomic.LongAdder;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What all of a node's fetches from origins share. */
public final class Origins {
  final Loop loop;
  final Store store;
  final Flights flights;
  final Uncacheable uncacheable;
  final Counters counters;
  private final RandomGenerator random;
  private final LongAdder requests = new LongAdder();

  public Origins(
      Loop loop,
      Store store,
      Flights flights,
      Uncacheable uncacheable,
      Counters counters,
      RandomGenerator random) {
    this.loop = loop;
    this.store = store;
    this.flights = flights;
    this.uncacheable = uncacheable;
    this.counters = counters;
    this.random = random;
  }

  /** Calls a loader, from any thread. One that throws has failed. */
  public Cancellable load(Loader loader, Request request, Sink sink) {
    requests.increment();
    try {
      return loader.load(request, sink);
    } catch (RuntimeException e) {
      sink.fail(Failure.badGateway("cannot ask the origin: " + e));
      return Cancellable.NOTHING;
    }
  }

  public long requests() {
    return requests.sum();
  }

  /** A name for a body that has just come from an origin. */
  public long newVersion() {
    return random.nextLong() | 1;
  }

  /**
   * Fills a flight.
   *
   * @param until where the wanted bytes may stop, since a peer has the next ones
   * @param onShare runs if the answer is one that others could wait for
   */
  void fetch(Order order, Flight flight, @Nullable Head known, long until, Runnable onShare) {
    new OriginFetch(this, new Question(order, known, until, false), flight, onShare).start();
  }
}
