package covey.replay.simulate;

import covey.cache.Digest;
import covey.replay.log.Workload;
import java.util.List;
import java.util.stream.Stream;

/** The usual ways to run several LRU caches. A question and its answer are two messages. */
abstract class ModelCaches implements Caches {
  final Workload workload;
  final List<Lru> stores;
  long messages;

  ModelCaches(Workload workload, int nodes, long capacity) {
    this.workload = workload;
    this.stores = Stream.generate(() -> new Lru(capacity)).limit(nodes).toList();
  }

  @Override
  public final long messages() {
    return messages;
  }

  final Answer fromStoreOrOrigin(int node, int object) {
    if (stores.get(node).use(object)) {
      return new Answer(node, 0);
    }
    stores.get(node).add(object, workload.size(object));
    return new Answer(node, workload.size(object));
  }

  /** Each node on its own. */
  static final class Separate extends ModelCaches {
    Separate(Workload workload, int nodes, long capacity) {
      super(workload, nodes, capacity);
    }

    @Override
    public Answer serve(int node, int object) {
      return fromStoreOrOrigin(node, object);
    }
  }

  /** A node that misses asks all others, and keeps a copy wherever it came from. */
  static final class Siblings extends ModelCaches {
    Siblings(Workload workload, int nodes, long capacity) {
      super(workload, nodes, capacity);
    }

    @Override
    public Answer serve(int node, int object) {
      Answer alone = fromStoreOrOrigin(node, object);
      if (alone.originBytes() == 0) {
        return alone;
      }
      messages += 2L * (stores.size() - 1);
      for (int step = 1; step < stores.size(); step++) {
        int sibling = (node + step) % stores.size();
        if (stores.get(sibling).use(object)) {
          messages += 2;
          return new Answer(sibling, 0);
        }
      }
      return alone;
    }
  }

  /** Only the node that a URL hashes to keeps it. */
  static final class Sharded extends ModelCaches {
    Sharded(Workload workload, int nodes, long capacity) {
      super(workload, nodes, capacity);
    }

    @Override
    public Answer serve(int node, int object) {
      int owner = Math.floorMod(Digest.of(workload.url(object)), stores.size());
      if (owner != node) {
        messages += 2;
      }
      return fromStoreOrOrigin(owner, object);
    }
  }
}
