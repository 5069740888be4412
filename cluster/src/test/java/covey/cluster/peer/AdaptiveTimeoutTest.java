package covey.cluster.peer;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cluster.loop.VirtualLoop;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AdaptiveTimeoutTest {
  private final VirtualLoop loop = new VirtualLoop();
  private final AdaptiveTimeout timer = new AdaptiveTimeout(loop, Duration.ofMillis(40));

  private long millisUntilTimeout() {
    AtomicBoolean over = new AtomicBoolean();
    long start = loop.nanos();
    timer.start(() -> over.set(true));
    loop.runUntil(over::get, Duration.ofMinutes(1));
    return TimeUnit.NANOSECONDS.toMillis(loop.nanos() - start);
  }

  private void answerAfter(int atMillis, int tookMillis) {
    loop.schedule(
        Duration.ofMillis(atMillis), () -> timer.observe(loop.nanos() - tookMillis * 1_000_000L));
  }

  @Test
  void onlyTheFirstSilenceGetsAGraceHoweverPromptlyOthersAnswer() {
    assertThat(millisUntilTimeout()).isEqualTo(200);
    answerAfter(20, 1);

    assertThat(millisUntilTimeout()).isEqualTo(40);
  }

  @Test
  void slowAnswersProlongTheWaitUpToASecondAndAreThenForgotten() {
    IntStream.range(0, 20).forEach(i -> answerAfter(30 + 100 * i, 30));

    assertThat(millisUntilTimeout()).isEqualTo(1000);
    loop.runUntil(() -> false, Duration.ofSeconds(2));
    assertThat(millisUntilTimeout()).isEqualTo(40);
  }
}
