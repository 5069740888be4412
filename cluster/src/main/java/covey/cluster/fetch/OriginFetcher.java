package covey.cluster.fetch;

import covey.cache.http.StoredResponse;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.KeySuffix;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cache.store.Store;
import covey.cluster.collapse.FetchTable;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.loop.Loop;
import covey.cluster.placement.PopularitySync;
import java.time.Duration;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What all of a node's fetches from origins share. */
public final class OriginFetcher {
  private static final Duration LONGEST_HOLD = Duration.ofMillis(5);

  final Loop loop;
  final Store store;
  final FetchTable fetchTable;
  final HitForMiss hitForMiss;
  final PopularitySync counters;
  private final AtomicLong nextSeed;
  private final LongAdder requests = new LongAdder();
  private final Queue<Runnable> flushes = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean flushIsDue = new AtomicBoolean();

  public OriginFetcher(
      Loop loop,
      Store store,
      FetchTable fetchTable,
      HitForMiss hitForMiss,
      PopularitySync counters,
      RandomGenerator random) {
    this.loop = loop;
    this.store = store;
    this.fetchTable = fetchTable;
    this.hitForMiss = hitForMiss;
    this.counters = counters;
    this.nextSeed = new AtomicLong(random.nextLong());
  }

  /** Calls a loader, from any thread. One that throws has failed. */
  public Cancellable load(Loader loader, Request request, Sink sink) {
    if (!KeySuffix.isDerived(request.key())) {
      requests.increment();
    }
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

  /** A name for a body that has just come from an origin. Any thread may ask. */
  public long newVersion() {
    return new SplittableRandom(nextSeed.getAndIncrement()).nextLong() | 1;
  }

  /**
   * Fills a fetch.
   *
   * @param fetch null to open one only if the answer can be shared; any thread may then call
   * @param until where the wanted bytes may stop, since a peer has the next ones
   * @param onShare runs if the answer is one that others could wait for
   */
  void fetch(
      FetchPlan plan,
      @Nullable SharedFetch fetch,
      @Nullable StoredResponse known,
      long until,
      Consumer<SharedFetch> onShare) {
    new OriginFetch(this, new OriginRequest(plan, known, until, false), fetch, onShare).start();
  }

  /** Runs a flush within a few milliseconds, outside the loop. All fetches share one timer. */
  void soon(Runnable flush) {
    flushes.add(flush);
    if (!flushIsDue.get() && flushIsDue.compareAndSet(false, true)) {
      loop.schedule(LONGEST_HOLD, () -> loop.defer(this::flushAll));
    }
  }

  private void flushAll() {
    flushIsDue.set(false);
    for (int left = flushes.size(); left > 0; left--) {
      Runnable flush = flushes.poll();
      if (flush != null) {
        flush.run();
      }
    }
  }
}
