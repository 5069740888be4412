package covey.app;

import covey.cache.ByteSize;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.function.LongConsumer;

/** How far a download has come, in place on a terminal. A short one shows nothing. */
final class GetProgress implements LongConsumer, AutoCloseable {
  private static final Duration INTERVAL = Duration.ofMillis(250);
  private static final String CLEAR_LINE = "\r\033[K";

  private final PrintWriter err;
  private final OptionalLong length;
  private final long start = System.nanoTime();
  private long shownAt = start;

  GetProgress(PrintWriter err, OptionalLong length) {
    this.err = err;
    this.length = length;
  }

  @Override
  public void accept(long bytes) {
    long now = System.nanoTime();
    if (now - shownAt < INTERVAL.toNanos()) {
      return;
    }
    shownAt = now;
    long total = length.orElse(0);
    String share = total > 0 ? " of " + new ByteSize(total) + ", " + 100 * bytes / total + "%" : "";
    ByteSize rate = new ByteSize((long) (bytes * 1e9 / (now - start)));
    err.append(CLEAR_LINE + "covey: " + new ByteSize(bytes) + share + ", " + rate + "/s").flush();
  }

  @Override
  public void close() {
    if (shownAt != start) {
      err.append(CLEAR_LINE).flush();
    }
  }
}
