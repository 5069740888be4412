package covey.cluster.serve;

import static java.util.Objects.requireNonNull;

import covey.cache.message.Outcome;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** Counts responses by who supplied them. Any thread may count and read. */
public final class Tally {
  private final Map<Outcome.Source, LongAdder> counts = new EnumMap<>(Outcome.Source.class);

  public Tally() {
    for (Outcome.Source source : Outcome.Source.values()) {
      counts.put(source, new LongAdder());
    }
  }

  public long of(Outcome.Source source) {
    return requireNonNull(counts.get(source)).sum();
  }

  void count(Outcome outcome) {
    requireNonNull(counts.get(outcome.source())).increment();
  }
}
