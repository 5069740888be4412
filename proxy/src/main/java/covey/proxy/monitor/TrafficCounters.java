package covey.proxy.monitor;

import covey.cache.message.CacheStatus;
import covey.cache.message.CacheStatus.Source;
import covey.cache.message.ForwardReason;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * Counts a proxy's responses since its start. Any thread may count and read, and counting neither
 * allocates nor locks.
 */
@SuppressWarnings("EnumOrdinal")
public final class TrafficCounters {
  private static final String OUTCOME = CacheStatus.class.getName();
  private static final String ABANDONED = TrafficCounters.class.getName();
  private static final int CLIENT_LEFT = 499;

  private final LongAdder[] statusClasses = adders(6);
  private final LongAdder[] sources = adders(Source.values().length);
  private final LongAdder[] bytes = adders(Source.values().length);
  private final LongAdder[] reasons = adders(ForwardReason.values().length);
  private final LongAdder broken = new LongAdder();
  private final Latencies latencies = new Latencies();
  private volatile @Nullable AccessLog log;

  static LongAdder[] adders(int count) {
    return Stream.generate(LongAdder::new).limit(count).toArray(LongAdder[]::new);
  }

  /** The cache's response to a request is about to begin. */
  public void began(Request request, CacheStatus outcome) {
    latencies.add(System.nanoTime() - request.getHeadersNanoTime());
    sources[outcome.source().ordinal()].increment();
    ForwardReason reason = outcome.reason();
    if (reason != null) {
      reasons[reason.ordinal()].increment();
    }
    if (log != null) {
      request.setAttribute(OUTCOME, outcome);
    }
  }

  /** Bytes of a body have been written to a client. */
  public void sent(Source source, int count) {
    bytes[source.ordinal()].add(count);
  }

  /** A response that had begun was cut short, and not by its client. */
  public void brokeOff() {
    broken.increment();
  }

  /** The client has left before its response began. */
  public void abandoned(Request request) {
    request.setAttribute(ABANDONED, true);
  }

  /** Returns the status that is counted: Jetty's 500 for a client that left is no fault of ours. */
  public int ended(Request request, int status) {
    int counted = status >= 500 && request.getAttribute(ABANDONED) != null ? CLIENT_LEFT : status;
    statusClasses[Math.max(1, Math.min(5, counted / 100))].increment();
    return counted;
  }

  /** Has every request logged from now on. The log closes with the proxy. */
  public void logTo(AccessLog log) {
    this.log = log;
  }

  public @Nullable AccessLog log() {
    return log;
  }

  /** What the cache did for a request. It is kept only while there is a log. */
  public static @Nullable CacheStatus outcome(Request request) {
    return (CacheStatus) request.getAttribute(OUTCOME);
  }

  /** Takes a status's first digit, 1 to 5. */
  public long withStatusClass(int digit) {
    return statusClasses[digit].sum();
  }

  public long responses(Source source) {
    return sources[source.ordinal()].sum();
  }

  public long bytes(Source source) {
    return bytes[source.ordinal()].sum();
  }

  public long forwarded(ForwardReason reason) {
    return reasons[reason.ordinal()].sum();
  }

  public long broken() {
    return broken.sum();
  }

  /** From the end of a request's head to the start of its response's. */
  public Latencies latencies() {
    return latencies;
  }
}
