package covey.cluster;

import java.time.Duration;
import java.util.function.DoubleSupplier;

/** The share of its processors that this process has used since it was last asked. */
final class CpuUse implements DoubleSupplier {
  private long askedAt = System.nanoTime();
  private long spent = spentNanos();

  @Override
  public double getAsDouble() {
    long earlier = spent;
    long since = askedAt;
    spent = spentNanos();
    askedAt = System.nanoTime();
    return (double) (spent - earlier)
        / Math.max(1, askedAt - since)
        / Runtime.getRuntime().availableProcessors();
  }

  private static long spentNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toNanos();
  }
}
