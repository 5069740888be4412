package covey.app;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.function.DoubleConsumer;

/** A percentage on standard error: in place on a terminal, else a line now and then. */
final class SimulateProgress implements DoubleConsumer, AutoCloseable {
  private static final Duration BETWEEN_LINES = Duration.ofSeconds(15);
  private static final String CLEAR_LINE = "\r\033[K";

  private final PrintWriter err;
  private final boolean terminal = Terminal.isAt(Terminal.ERR);
  private long lastLine = System.nanoTime();

  SimulateProgress(PrintWriter err) {
    this.err = err;
  }

  @Override
  public void accept(double share) {
    String text = "covey: simulating, " + (int) (100 * share) + "%";
    if (terminal) {
      err.print(CLEAR_LINE + text);
    } else if (System.nanoTime() - lastLine >= BETWEEN_LINES.toNanos()) {
      lastLine = System.nanoTime();
      err.println(text);
    }
    err.flush();
  }

  @Override
  public void close() {
    if (terminal) {
      err.print(CLEAR_LINE);
      err.flush();
    }
  }
}
