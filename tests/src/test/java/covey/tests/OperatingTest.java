package covey.tests;

import static covey.tests.harness.Resource.cacheable;
import static covey.tests.harness.Resource.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.tests.harness.Client;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import org.junit.jupiter.api.Test;

/** Nodes are drained, stopped and restarted, and the group keeps what it had. */
class OperatingTest extends Scenario {
  private static final String JSON = "Content-Type: application/json";

  @Test
  void drainedAndStoppedNodesHandOverWhatTheyHeld() {
    List<TestNode> nodes = group(Mode.REVERSE).start(2);
    TestNode first = nodes.get(0);
    TestNode second = nodes.get(1);
    origin.serveOthers(request -> page(request.target()));
    visit(first, 0, 20);

    assertThat(put(first, JSON, "{\"memory\":\"0\"}").status()).isEqualTo(200);
    assertThat(first.report().stored()).isZero();
    assertThat(covey("status", "--admin", first.admin().getAuthority()).succeed())
        .containsPattern("node1 +\\w+ +0B");
    visit(second, 0, 20);
    assertThat(origin.requests()).hasSize(20);

    assertThat(put(first, JSON, "{\"memory\":\"64M\"}").status()).isEqualTo(200);
    assertThat(first.report().capacity()).isEqualTo(64 << 20);
    visit(first, 20, 40);
    first.stop();
    visit(second, 0, 40);
    assertThat(origin.requests()).hasSize(40);
  }

  @Test
  void aBadBudgetChangesNothing() {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();
    for (String body :
        List.of(
            "",
            "[0]",
            "{",
            "{\"memory\":null}",
            "{\"memory\":-1}",
            "{\"memory\":\"lots\"}",
            "{\"memory\":\"65M\"}",
            "{\"memroy\":0}",
            "{\"memory\":0} x",
            "{\"memory\":1,\"memory\":0}")) {
      assertThat(put(node, JSON, body).status()).as(body).isEqualTo(400);
    }
    assertThat(put(node, "Origin: http://other.example", "{\"memory\":0}").status()).isEqualTo(403);
    Client admin = closeLater(new Client(node.admin()));
    assertThat(admin.get("/api/memory").status()).isEqualTo(405);
    admin.send("PUT", "/api/memory", JSON, "Content-Length: 2000000");
    assertThat(admin.receive().status()).isEqualTo(413);
    assertThat(node.report().capacity()).isEqualTo(64 << 20);
  }

  @Test
  void sigtermFinishesRequestsAndExitsWithZero() throws Exception {
    CompletableFuture<Resource> slow = new CompletableFuture<>();
    origin.serve("/slow", request -> slow.join());
    String flags = "serve --listen 127.0.0.1:0 --admin 127.0.0.1:0 --group %s --origin %s";
    Program node = covey(flags.formatted(UUID.randomUUID(), origin.url()).split(" "));
    Matcher ready = node.awaitOutput("listen +(\\S+).*\\s+admin +(\\S+)\\s");
    URI url = URI.create(ready.group(1));
    Client admin = closeLater(new Client(URI.create(ready.group(2))));
    Client client = closeLater(new Client(url)).send("GET", "/slow");
    eventually(() -> assertThat(origin.count("/slow")).isOne());

    Future<?> stopped = meanwhile(Executors.callable(node::terminate));
    eventually(
        () -> assertThatThrownBy(() -> new Client(url).close()).hasMessageContaining("refused"));
    assertThat(admin.get("/ready").status()).isEqualTo(503);
    slow.complete(page("/slow"));

    client.receive().assertIs(page("/slow"));
    stopped.get();
    assertThat(node.exitCode()).isZero();
  }

  /** The site is larger than any one node, and each page is in the group before the first stop. */
  @Test
  void aRollingRestartFailsNoRequestAndCostsFewHits() throws Exception {
    int pages = 400;
    origin.serveOthers(request -> page(request.target()));
    Group group = group(Mode.REVERSE).set("memory", "4M");
    List<TestNode> old = group.start(4);
    List<TestNode> running = new CopyOnWriteArrayList<>(old);
    for (int i = 0; i < pages; i++) {
      visit(old.get(i % 4), i, i + 1);
    }
    Random random = new Random(1);
    AtomicBoolean done = new AtomicBoolean();
    Semaphore answered = new Semaphore(0);
    Future<Integer> load =
        meanwhile(
            () -> {
              int sent = 0;
              try {
                for (; !done.get(); sent++) {
                  int page = random.nextInt(pages);
                  synchronized (random) {
                    visit(running.get(random.nextInt(running.size())), page, page + 1);
                  }
                  answered.release();
                }
                return sent;
              } finally {
                answered.release(1_000_000);
              }
            });

    for (TestNode node : old) {
      synchronized (random) {
        running.remove(node);
      }
      node.stop();
      running.add(group.add());
      group.awaitAgreement();
      answered.acquire(100);
    }
    done.set(true);

    int sent = load.get();
    int misses = origin.requests().size() - pages;
    System.out.printf("Rolling restart: %d misses in %d requests%n", misses, sent);
    assertThat(misses).isLessThan(sent / 20);
    assertThat(misses).as("pages lost; all would be, without handing over").isLessThan(pages / 4);
  }

  private static Resource page(String path) {
    return cacheable(noise(path, 16_000)).withEtag();
  }

  private static void visit(TestNode node, int from, int to) {
    for (int i = from; i < to; i++) {
      node.get("/" + i).assertIs(page("/" + i));
    }
  }

  private static ReceivedResponse put(TestNode node, String type, String body) {
    try (Client admin = new Client(node.admin())) {
      return admin
          .send("PUT", "/api/memory", type, "Content-Length: " + body.length())
          .write(body.getBytes(StandardCharsets.UTF_8))
          .receive()
          .finish();
    }
  }
}
