package covey.proxy.balancer;

import covey.cache.Daemons;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.redirect.allocation.RequestCounts;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.function.Supplier;

/** Counts traffic and makes maps on a thread of its own. What it cannot keep up with is dropped. */
final class AllocationLearner implements AutoCloseable {
  private static final int MOST_WAITING = 16_384;
  private static final long MILLIS_BETWEEN_LOOKS = 100;
  private static final long NANOS_BETWEEN_MAPS = Duration.ofMinutes(1).toNanos();

  private record Seen(String first, String target, long bytes) {}

  private final BalancerSettings settings;
  private final Supplier<List<Member>> nodes;
  private final BlockingQueue<Seen> waiting = new ArrayBlockingQueue<>(MOST_WAITING);
  private final Thread thread = Daemons.named("covey-learner").newThread(this::run);
  private volatile Map<String, NodeId> map = Map.of();

  AllocationLearner(BalancerSettings settings, Supplier<List<Member>> nodes) {
    this.settings = settings;
    this.nodes = nodes;
  }

  void start() {
    if (settings.allocation().learns()) {
      thread.start();
    }
  }

  Map<String, NodeId> map() {
    return map;
  }

  void saw(String first, String target, long bytes) {
    if (settings.allocation().learns()
        && Math.max(first.length(), target.length()) <= RequestCounts.LONGEST_TARGET) {
      waiting.offer(new Seen(first, target, bytes));
    }
  }

  private void run() {
    List<Member> mapped = List.of();
    long mappedAt = System.nanoTime();
    try {
      while (true) {
        List<Seen> batch = new ArrayList<>();
        waiting.drainTo(batch);
        batch.forEach(seen -> settings.traffic().add(seen.first(), seen.target(), seen.bytes()));
        List<Member> now = nodes.get();
        if (!now.equals(mapped) || System.nanoTime() - mappedAt > NANOS_BETWEEN_MAPS) {
          map = settings.traffic().map(settings.allocation(), now, map);
          mapped = now;
          mappedAt = System.nanoTime();
        }
        Thread.sleep(MILLIS_BETWEEN_LOOKS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    thread.interrupt();
  }
}
