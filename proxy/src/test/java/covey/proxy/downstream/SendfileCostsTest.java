package covey.proxy.downstream;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class SendfileCostsTest {
  private final SendfileCosts costs = new SendfileCosts();
  private final Random random = new Random(1);

  @Test
  void followsTheCheaperWayThroughOutliersAndAChangeOfMachine() {
    shareOfSendfile(40_000, 50_000);
    assertThat(shareOfSendfile(40_000, 50_000)).isBetween(0.9, 0.99);

    shareOfSendfile(40_000, 30_000);
    assertThat(shareOfSendfile(40_000, 30_000)).isBetween(0.01, 0.1);
  }

  /** One send in twenty is preempted for a hundred times its length. */
  private double shareOfSendfile(long sendfileNanos, long writeNanos) {
    int sends = 20_000;
    int bySendfile = 0;
    for (int i = 0; i < sends; i++) {
      boolean sendfile = costs.choosesSendfile(random);
      long nanos = (sendfile ? sendfileNanos : writeNanos) + random.nextInt(4000);
      costs.record(sendfile, 256 * 1024, random.nextInt(20) == 0 ? 100 * nanos : nanos);
      bySendfile += sendfile ? 1 : 0;
    }
    return (double) bySendfile / sends;
  }
}
