package covey.tests.bench;

import covey.cache.ByteSize;
import covey.replay.live.FakeOrigin;
import covey.replay.live.Replay;
import covey.replay.live.Shares;
import covey.replay.log.Workload;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Requests a second from a slow origin, through nodes that form a group and through the same nodes
 * each on its own. Each has room for 0.9% of a log's data, and every body is checked.
 *
 * <p>The whole log is replayed, and its first half only warms the caches. Stretches spread evenly
 * over the second half are timed; for the rest the origin answers at once. The nodes have real
 * sockets but share this JVM, since sixteen compilers would be the bottleneck of a small machine.
 */
class ScaleBenchmark extends Scenario {
  private static final int ORIGIN_CONCURRENCY = 4;
  private static final Duration SERVICE_TIME = Duration.ofMillis(80);
  private static final int CLIENTS = 32;
  private static final int STRETCHES = 10;
  private static final Duration STRETCH = Duration.ofMillis(2500);

  /** More would only starve the compiler while the origin is quick. */
  private static final int CLIENTS_BETWEEN_STRETCHES = 3;

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void measure() throws Exception {
    // The JDK keeps five idle connections to a host unless told otherwise.
    System.setProperty("http.maxConnections", Integer.toString(CLIENTS));
    Workload log = closeLater(Sizing.log());
    Sheet sheet = Sizing.sheet("scale", "nodes,alone_per_s,together_per_s,ratio");
    for (int nodes : Sizing.groups("2,4,8,16")) {
      double together = perSecond(log, 1, nodes);
      double alone = perSecond(log, nodes, 1);
      sheet.put(nodes, alone, together, together / alone);
    }
    sheet.publish();
  }

  private double perSecond(Workload log, int groups, int members) throws Exception {
    Bottleneck labour = new Bottleneck(ORIGIN_CONCURRENCY, SERVICE_TIME);
    try (FakeOrigin site = new FakeOrigin(log, new InetSocketAddress("127.0.0.1", 0), labour)) {
      List<TestNode> nodes = new ArrayList<>();
      for (int i = 0; i < groups; i++) {
        nodes.addAll(start(site, members, Sizing.memory(log)));
      }
      List<Replay.Target> targets =
          nodes.stream().map(node -> new Replay.Target(node.url(), false)).toList();
      Replay replay = new Replay(log, site, targets, answered -> {});
      long half = log.requests() - log.counted();
      replay.runWhile(sent -> sent < half, CLIENTS_BETWEEN_STRETCHES);
      long warmingRequests = labour.requests();
      double perSecond = timeStretches(replay, labour, half, log.counted() / STRETCHES);
      Shares shares = replay.run(CLIENTS_BETWEEN_STRETCHES);
      System.out.printf(
          Locale.ROOT,
          "%d x %d nodes: the origin was %.0f%% busy. Over the whole second half it had %.2f"
              + " requests for every 100, and %.1f%% were local hits.%n",
          groups,
          members,
          100 * labour.utilisation(),
          100.0 * (labour.requests() - warmingRequests) / log.counted(),
          100 * shares.local());
      nodes.parallelStream().forEach(TestNode::stop);
      return perSecond;
    }
  }

  /** Each stretch stands for an equal part of the log, however many requests it gets through. */
  private static double timeStretches(Replay replay, Bottleneck labour, long from, long part)
      throws IOException, InterruptedException {
    double nanosPerRequest = 0;
    for (int i = 0; i < STRETCHES; i++) {
      long first = from + i * part;
      replay.runWhile(sent -> sent < first, CLIENTS_BETWEEN_STRETCHES);
      long end = labour.turnOn() + STRETCH.toNanos();
      long last =
          replay.runWhile(sent -> sent < first + part && System.nanoTime() - end < 0, CLIENTS);
      nanosPerRequest += (double) labour.turnOff() / (last - first) / STRETCHES;
    }
    return 1e9 / nanosPerRequest;
  }

  private List<TestNode> start(FakeOrigin site, int members, ByteSize memory) {
    Group group = group(Mode.REVERSE).inThisJvm().withDefaultQueryTimeout();
    group.set("origin", site.url());
    group.set("memory", Math.max(memory.bytes(), ByteSize.mebibytes(4).bytes()));
    List<TestNode> nodes = group.start(members);
    nodes.forEach(node -> Budgets.lower(node, memory));
    return nodes;
  }
}
