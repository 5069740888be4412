package covey.cluster.transport;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Says each thing once a minute, and ten things at most, so that strangers cannot fill the log. */
final class RateLimitedLog {
  private static final long PERIOD_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int MOST_PER_PERIOD = 10;

  private final Set<String> said = new HashSet<>();
  private final Consumer<String> log;
  private final LongSupplier nanos;
  private long since;

  RateLimitedLog(Consumer<String> log, LongSupplier nanos) {
    this.log = log;
    this.nanos = nanos;
    this.since = nanos.getAsLong();
  }

  /** Returns whether the line was logged. */
  synchronized boolean refuse(String sender, String reason) {
    long now = nanos.getAsLong();
    if (now - since >= PERIOD_NANOS) {
      said.clear();
      since = now;
    }
    String line = "Refusing group traffic from " + sender + ": " + reason;
    boolean news = said.size() < MOST_PER_PERIOD && said.add(line);
    if (news) {
      log.accept(line);
    }
    return news;
  }
}
