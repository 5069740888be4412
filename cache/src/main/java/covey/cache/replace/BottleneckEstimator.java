package covey.cache.replace;

/**
 * Tells which is nearer its limit, the origin or this node. The origin counts as loaded when its
 * answers take well over their usual time, and the node when it uses over half of its CPU.
 */
public final class BottleneckEstimator {
  private static final double STEP = 0.02;

  private double recentLogMicros;
  private double usualLogMicros;
  private long answers;
  private long answersAtLastStep;
  private double balance = 0.5;

  /** From 0, when only the origin is loaded, to 1, when only the node is. */
  public double balance() {
    return balance;
  }

  /** The base-2 logarithm of the microseconds that the origin usually takes. */
  double usualLogMicros() {
    return usualLogMicros;
  }

  public void originAnswered(long micros) {
    double sample = FrequencyTable.log2(Math.max(1.0, (double) micros));
    answers++;
    recentLogMicros += (sample - recentLogMicros) / Math.min(answers, 50);
    usualLogMicros += (sample - usualLogMicros) / Math.min(answers, 10_000);
  }

  /** Moves the balance a little. Call it every second, with the share of the CPU in use. */
  public void step(double cpu) {
    double slowdown = answers == answersAtLastStep ? 0 : recentLogMicros - usualLogMicros;
    answersAtLastStep = answers;
    double target = 0.5 + (unit(2 * cpu - 1) - unit(slowdown - 0.5)) / 2;
    balance += Math.max(-STEP, Math.min(STEP, target - balance));
  }

  private static double unit(double value) {
    return Math.max(0, Math.min(1, value));
  }
}
