package covey.tests;

import static covey.cache.message.CacheStatus.Source.PEER;
import static covey.tests.harness.Resource.cacheable;
import static covey.tests.harness.Resource.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Nodes come and go, and the clients of the others do not notice. */
class MembershipTest extends Scenario {
  private static final int SIZE = 2_000_000;

  private final Gate middle = new Gate();

  @ParameterizedTest(name = "{0} lookup")
  @ValueSource(strings = {"multicast", "home"})
  void aNodeThatStartsLaterSharesAtOnce(String lookup) {
    origin.serveOthers(request -> objectAt(request.target()));
    Group group = group(Mode.REVERSE).set("lookup", lookup);
    List<TestNode> three = group.start(3);
    for (int i = 0; i < 30; i++) {
      three.get(i % 3).get("/old/" + i);
    }

    TestNode fourth = group.add();

    for (int i = 0; i < 30; i++) {
      assertThat(fourth.get("/old/" + i).assertIs(objectAt("/old/" + i)).source()).isEqualTo(PEER);
      fourth.get("/new/" + i);
      assertThat(three.get(i % 3).get("/new/" + i).assertIs(objectAt("/new/" + i)).source())
          .isEqualTo(PEER);
    }
    assertThat(origin.requests()).hasSize(60);
  }

  /** The first node is the one that coordinates the group's membership. */
  @ParameterizedTest(name = "{0} lookup, node {1} killed")
  @CsvSource({"multicast, 0", "home, 2"})
  void underLoadNoRequestFailsAsNodesDieJoinAndLeave(String lookup, int victim) throws Exception {
    origin.serveOthers(request -> objectAt(request.target()));
    Group group =
        group(Mode.REVERSE).set("lookup", lookup).set("memory", "4M").withDefaultQueryTimeout();
    List<TestNode> survivors = new ArrayList<>(group.start(3));
    TestNode doomed = survivors.remove(victim);
    for (int i = 0; i < 100; i++) {
      doomed.get("/" + i);
    }
    Load load = new Load(survivors);

    load.awaitProgress();
    doomed.kill();
    load.awaitProgress();
    TestNode visitor = group.start(1).get(0);
    load.awaitProgress();
    visitor.stop();
    group.awaitAgreement();
    load.awaitProgress();

    load.finish();
  }

  @Test
  void aResponseIsCompletedWhenTheNodeThatRelaysItIsKilled() {
    Resource large = cacheable(noise("large", SIZE)).withEtag();

    List<ReceivedResponse> relayed = killTheRelayHalfwayThrough(large);

    relayed.forEach(response -> response.assertIs(large));
  }

  @Test
  void withoutAValidatorItIsAbortedVisiblyAndNeverSpliced() {
    Resource changed = cacheable(noise("changed", SIZE));
    List<TestNode> nodes = group(Mode.REVERSE).start(2);
    origin.serve("/large", cacheable(noise("large", SIZE)).chunked().heldAt(SIZE / 2, middle));
    begin(nodes.get(0));
    ReceivedResponse relayed = begin(nodes.get(1));
    origin.serve("/large", changed);

    nodes.get(0).kill();

    assertThatThrownBy(relayed::finish)
        .isInstanceOf(UncheckedIOException.class)
        .cause()
        .isNotInstanceOf(SocketTimeoutException.class);
    nodes.get(1).get("/large").assertIs(changed);
  }

  @Test
  void aRequestThatWaitsOnAKilledNodesFetchIsFetchedAgain() {
    Gate head = new Gate();
    Resource page = cacheable("page");
    origin.serve("/page", page.heldBy(head));
    List<TestNode> nodes = group(Mode.REVERSE).start(2);
    nodes.get(0).connect().send("GET", "/page");
    head.awaitArrival();
    origin.serve("/page", page);
    Client waiting = nodes.get(1).connect().send("GET", "/page");

    nodes.get(0).kill();

    waiting.receive().assertIs(page);
  }

  private List<ReceivedResponse> killTheRelayHalfwayThrough(Resource large) {
    origin.serve("/large", large.heldAt(SIZE / 2, middle));
    List<TestNode> nodes = group(Mode.REVERSE).start(3);
    begin(nodes.get(0));
    List<ReceivedResponse> relayed = List.of(begin(nodes.get(1)), begin(nodes.get(2)));
    assertThat(origin.count("/large")).isEqualTo(1);
    nodes.get(0).kill();
    middle.open();
    return relayed;
  }

  private static ReceivedResponse begin(TestNode node) {
    return node.connect().send("GET", "/large").receive().read(SIZE / 2 - 100_000);
  }

  private static Resource objectAt(String path) {
    return cacheable(noise(path, Math.floorMod(path.hashCode(), 5) == 0 ? 200_000 : 2_000))
        .withEtag();
  }

  /** Two clients for each node, which ask for more than the group can hold and check every body. */
  private final class Load {
    private final AtomicInteger answered = new AtomicInteger();
    private final List<Future<?>> clients = new ArrayList<>();
    private volatile boolean finished;

    Load(List<TestNode> nodes) {
      for (int i = 0; i < 2 * nodes.size(); i++) {
        Client client = nodes.get(i / 2).connect();
        Random random = new Random(i);
        clients.add(meanwhile(() -> ask(client, random)));
      }
    }

    private Void ask(Client client, Random random) {
      while (!finished) {
        String path = "/" + random.nextInt(400);
        client.get(path).assertIs(objectAt(path));
        answered.incrementAndGet();
      }
      return null;
    }

    void awaitProgress() {
      int goal = answered.get() + 300;
      eventually(
          () ->
              assertThat(answered.get() >= goal || clients.stream().anyMatch(Future::isDone))
                  .isTrue());
    }

    /** Throws what any client met. */
    void finish() throws ExecutionException, InterruptedException {
      finished = true;
      for (Future<?> client : clients) {
        client.get();
      }
    }
  }
}
