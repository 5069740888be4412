package covey.proxy.downstream;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Lines that clients can cause at will: in a minute, one for each subject, and few in all. */
final class Warnings {
  private static final long PERIOD_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int MOST_IN_A_PERIOD = 10;

  private final Consumer<String> log;
  private final LongSupplier nanos;
  private final Set<String> subjects = new HashSet<>();
  private long since;

  Warnings(Consumer<String> log, LongSupplier nanos) {
    this.log = log;
    this.nanos = nanos;
  }

  void warn(String subject, String line) {
    if (admits(subject)) {
      log.accept(line.replaceAll("[^ -~]", "?"));
    }
  }

  private synchronized boolean admits(String subject) {
    long now = nanos.getAsLong();
    if (subjects.isEmpty() || now - since >= PERIOD_NANOS) {
      subjects.clear();
      since = now;
    }
    return subjects.size() < MOST_IN_A_PERIOD && subjects.add(subject);
  }
}
