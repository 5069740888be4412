package covey.replay.simulate;

import java.util.Arrays;
import java.util.LongSummaryStatistics;

/** Adds up the counted requests of one trial. */
final class TrialCounters {
  private final long[] handled;
  private long local;
  private long peer;
  private long origin;
  private double bytes;
  private double originBytes;

  TrialCounters(int nodes) {
    handled = new long[nodes];
  }

  void add(int asked, long size, Caches.Answer answer) {
    handled[asked]++;
    if (answer.node() != asked) {
      handled[answer.node()]++;
    }
    if (answer.originBytes() > 0) {
      origin++;
    } else if (answer.node() == asked) {
      local++;
    } else {
      peer++;
    }
    bytes += (double) size;
    originBytes += (double) answer.originBytes();
  }

  Result result(Trial trial, long messages) {
    double requests = (double) (local + peer + origin);
    LongSummaryStatistics load = Arrays.stream(handled).summaryStatistics();
    return new Result(
        trial,
        local / requests,
        peer / requests,
        origin / requests,
        1 - originBytes / bytes,
        messages / requests,
        load.getMax() / load.getAverage());
  }
}
