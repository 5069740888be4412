package covey.icp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class InquiryTest {
  private final World world = new World();
  private final Inquiry<String, Integer> inquiry = new Inquiry<>(world, Set.of("shunned"));

  private static final class World implements Inquiry.Channel<String, Integer> {
    final List<String> asked = new ArrayList<>();
    final List<Inquiry.Verdict<String, Integer>> verdicts = new ArrayList<>();
    Runnable timer;
    boolean timerStopped;

    @Override
    public void askHome(long seen) {
      asked.add("home " + seen);
    }

    @Override
    public void ask(String peer) {
      asked.add(peer);
    }

    @Override
    public Runnable onTimeout(Runnable task) {
      timer = task;
      return () -> timerStopped = true;
    }

    @Override
    public void conclude(Inquiry.Verdict<String, Integer> verdict) {
      verdicts.add(verdict);
    }
  }

  @BeforeEach
  void start() {
    inquiry.start();
  }

  @Test
  void aGrantEndsTheWaitAfterOneQuestion() {
    assertThat(world.verdicts).isEmpty();
    inquiry.granted();
    assertThat(world.asked).containsExactly("home 0");
    assertThat(world.verdicts).containsExactly(new Inquiry.Nobody<>());
    assertThat(world.timerStopped).isTrue();
  }

  @Test
  void theFirstYesWinsEvenIfItComesBeforeTheHomeAnswers() {
    inquiry.has("a", 1);
    inquiry.has("b", 2);
    inquiry.granted();
    world.timer.run();
    assertThat(world.verdicts).containsExactly(new Inquiry.Found<>("a", 1));
  }

  @Test
  void theLikeliestPeerIsAskedAloneThenTheRestThenTheHomeAgain() {
    inquiry.referred(List.of("a", "b", "c"), 7);
    assertThat(world.asked).containsExactly("home 0", "a");
    inquiry.lacks("a");
    inquiry.lacks("c");
    assertThat(world.asked).containsExactly("home 0", "a", "b", "c");
    inquiry.lacks("b");
    assertThat(world.asked).containsExactly("home 0", "a", "b", "c", "home 7");
    assertThat(world.verdicts).isEmpty();
  }

  @Test
  void aNoFromAPeerThatIsNotAwaitedChangesNothing() {
    inquiry.lacks("a");
    inquiry.referred(List.of("a", "b"), 1);
    inquiry.lacks("b");
    inquiry.lacks("a");
    inquiry.lacks("a");
    assertThat(world.asked).containsExactly("home 0", "a", "b");
  }

  @Test
  void aShunnedPeerIsNeitherAskedNorBelieved() {
    inquiry.has("shunned", 1);
    inquiry.referred(List.of("shunned"), 3);
    assertThat(world.asked).containsExactly("home 0", "home 3");
    assertThat(world.verdicts).isEmpty();
  }

  @Test
  void aHomeThatKeepsNamingPeersIsGivenUpOn() {
    for (int serial = 1; serial <= 4; serial++) {
      assertThat(world.verdicts).isEmpty();
      inquiry.referred(List.of("a"), serial);
      inquiry.lacks("a");
    }
    assertThat(world.verdicts).containsExactly(new Inquiry.Nobody<>());
  }

  @Test
  void silenceEndsInTheTimeoutAndLateAnswersStartNothing() {
    inquiry.referred(List.of("a", "b"), 1);
    world.timer.run();
    inquiry.lacks("a");
    inquiry.referred(List.of("c"), 2);
    inquiry.has("b", 1);
    assertThat(world.asked).containsExactly("home 0", "a");
    assertThat(world.verdicts).containsExactly(new Inquiry.TimedOut<>());
  }
}
