package covey.icp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PeerLookupTest {
  private final World world = new World();
  private final PeerLookup<String, Integer> lookup = new PeerLookup<>(world, Set.of("shunned"));

  private static final class World implements PeerLookup.Channel<String, Integer> {
    final List<String> asked = new ArrayList<>();
    final List<PeerLookup.Verdict<String, Integer>> verdicts = new ArrayList<>();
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
    public void conclude(PeerLookup.Verdict<String, Integer> verdict) {
      verdicts.add(verdict);
    }
  }

  @BeforeEach
  void start() {
    lookup.start();
  }

  @Test
  void aGrantEndsTheWaitAfterOneQuestion() {
    assertThat(world.verdicts).isEmpty();
    lookup.granted();
    assertThat(world.asked).containsExactly("home 0");
    assertThat(world.verdicts).containsExactly(new PeerLookup.Nobody<>());
    assertThat(world.timerStopped).isTrue();
  }

  @Test
  void theFirstYesWinsEvenIfItComesBeforeTheHomeAnswers() {
    lookup.has("a", 1);
    lookup.has("b", 2);
    lookup.granted();
    world.timer.run();
    assertThat(world.verdicts).containsExactly(new PeerLookup.Found<>("a", 1));
  }

  @Test
  void theLikeliestPeerIsAskedAloneThenTheRestThenTheHomeAgain() {
    lookup.referred(List.of("a", "b", "c"), 7);
    assertThat(world.asked).containsExactly("home 0", "a");
    lookup.lacks("a");
    lookup.lacks("c");
    assertThat(world.asked).containsExactly("home 0", "a", "b", "c");
    lookup.lacks("b");
    assertThat(world.asked).containsExactly("home 0", "a", "b", "c", "home 7");
    assertThat(world.verdicts).isEmpty();
  }

  @Test
  void aNoFromAPeerThatIsNotAwaitedChangesNothing() {
    lookup.lacks("a");
    lookup.referred(List.of("a", "b"), 1);
    lookup.lacks("b");
    lookup.lacks("a");
    lookup.lacks("a");
    assertThat(world.asked).containsExactly("home 0", "a", "b");
  }

  @Test
  void aShunnedPeerIsNeitherAskedNorBelieved() {
    lookup.has("shunned", 1);
    lookup.referred(List.of("shunned"), 3);
    assertThat(world.asked).containsExactly("home 0", "home 3");
    assertThat(world.verdicts).isEmpty();
  }

  @Test
  void aHomeThatKeepsNamingPeersIsGivenUpOn() {
    for (int serial = 1; serial <= 4; serial++) {
      assertThat(world.verdicts).isEmpty();
      lookup.referred(List.of("a"), serial);
      lookup.lacks("a");
    }
    assertThat(world.verdicts).containsExactly(new PeerLookup.Nobody<>());
  }

  @Test
  void silenceEndsInTheTimeoutAndLateAnswersStartNothing() {
    lookup.referred(List.of("a", "b"), 1);
    world.timer.run();
    lookup.lacks("a");
    lookup.referred(List.of("c"), 2);
    lookup.has("b", 1);
    assertThat(world.asked).containsExactly("home 0", "a");
    assertThat(world.verdicts).containsExactly(new PeerLookup.TimedOut<>());
  }
}
