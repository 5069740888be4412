package covey.replay.simulate;

import covey.cache.ByteSize;
import covey.replay.log.LoggedRequest;
import covey.replay.log.Workload;
import java.util.SplittableRandom;

/**
 * One configuration to simulate.
 *
 * @param memory of each node
 */
public record Trial(int nodes, ByteSize memory, Scheme scheme) {
  /** Sends each request to a random node, one at a time, and counts the second half. */
  Result run(Workload workload, long seed, Runnable onRequest) {
    boolean single = scheme == Scheme.Model.ONE_CACHE || scheme == Scheme.Model.UNLIMITED;
    TrialCounters tally = new TrialCounters(single ? 1 : nodes);
    Caches caches = start(workload, seed);
    SplittableRandom random = new SplittableRandom(seed);
    long warmingMessages = -1;
    for (LoggedRequest access : workload) {
      if (access.counted() && warmingMessages < 0) {
        warmingMessages = caches.messages();
      }
      int node = single ? 0 : random.nextInt(nodes);
      Caches.Answer answer = caches.serve(node, access.object());
      if (access.counted()) {
        tally.add(node, workload.size(access.object()), answer);
      }
      onRequest.run();
    }
    return tally.result(this, caches.messages() - warmingMessages);
  }

  /** The bytes that all nodes together may store. */
  public long capacity() {
    return nodes * memory.bytes();
  }

  private Caches start(Workload workload, long seed) {
    if (scheme instanceof Scheme.Covey covey) {
      return new CoveyCaches(workload, this, covey, seed);
    }
    return switch ((Scheme.Model) scheme) {
      case NO_COOPERATION -> new ModelCaches.Separate(workload, nodes, memory.bytes());
      case SIBLINGS -> new ModelCaches.Siblings(workload, nodes, memory.bytes());
      case SHARDING -> new ModelCaches.Sharded(workload, nodes, memory.bytes());
      case ONE_CACHE -> new ModelCaches.Separate(workload, 1, capacity());
      case UNLIMITED -> new ModelCaches.Separate(workload, 1, Long.MAX_VALUE);
    };
  }
}
