package covey.proxy.watch;

import covey.cache.message.Outcome;
import covey.cache.message.Outcome.Source;
import covey.cache.message.Reason;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.Response;

/**
 * Counts a proxy's responses since its start. Any thread may count and read, and counting neither
 * allocates nor locks.
 */
@SuppressWarnings("EnumOrdinal")
public final class Traffic implements RequestLog {
  private final LongAdder[] statusClasses = adders(6);
  private final LongAdder[] sources = adders(Source.values().length);
  private final LongAdder[] bytes = adders(Source.values().length);
  private final LongAdder[] reasons = adders(Reason.values().length);
  private final LongAdder broken = new LongAdder();
  private final Latencies latencies = new Latencies();

  static LongAdder[] adders(int count) {
    return Stream.generate(LongAdder::new).limit(count).toArray(LongAdder[]::new);
  }

  /** The cache's response to a request is about to begin. */
  public void began(Request request, Outcome outcome) {
    latencies.add(System.nanoTime() - request.getHeadersNanoTime());
    sources[outcome.source().ordinal()].increment();
    Reason reason = outcome.reason();
    if (reason != null) {
      reasons[reason.ordinal()].increment();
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

  /** Jetty calls this at the end of every exchange, those that the cache never saw included. */
  @Override
  public void log(Request request, Response response) {
    statusClasses[Math.max(1, Math.min(5, response.getStatus() / 100))].increment();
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

  public long forwarded(Reason reason) {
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
