package covey.cluster.request;

import static java.util.Objects.requireNonNull;

import covey.cache.message.CacheStatus;
import covey.cache.message.KeySuffix;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** Counts responses by who supplied them. Any thread may count and read. */
public final class ResponseCounters {
  private final Map<CacheStatus.Source, LongAdder> counts = new EnumMap<>(CacheStatus.Source.class);

  public ResponseCounters() {
    for (CacheStatus.Source source : CacheStatus.Source.values()) {
      counts.put(source, new LongAdder());
    }
  }

  public long of(CacheStatus.Source source) {
    return requireNonNull(counts.get(source)).sum();
  }

  void count(String key, CacheStatus outcome) {
    if (!KeySuffix.isDerived(key)) {
      requireNonNull(counts.get(outcome.source())).increment();
    }
  }
}
