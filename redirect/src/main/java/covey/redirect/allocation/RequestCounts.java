package covey.redirect.allocation;

import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Counts what is asked on connections of each type, a type being the first request's target. When
 * the table is full, or old, all counts halve and those that reach 0 go. For one thread.
 */
public final class RequestCounts {
  public static final int LONGEST_TARGET = 512;
  static final int MOST_PAIRS = 100_000;
  private static final int REQUESTS_PER_HALVING = 2_000_000;

  /** How far above its share a node may be and still keep a type that it had. */
  private static final double TOLERANCE = 1.05;

  private final Map<String, Map<String, Integer>> types = new HashMap<>();
  private final Map<String, Long> sizes = new HashMap<>();
  private int pairs;
  private int sinceHalving;

  private record Type(String first, Map<String, Integer> asked, long load) {}

  /** Counts a request. Where each request is allocated alone, it is its own first. */
  public void add(String first, String target, long bytes) {
    if (first.length() > LONGEST_TARGET || target.length() > LONGEST_TARGET) {
      return;
    }
    sizes.merge(target, Math.max(1, bytes), Math::max);
    if (types.computeIfAbsent(first, type -> new HashMap<>()).merge(target, 1, Integer::sum) == 1) {
      pairs++;
    }
    if (++sinceHalving >= REQUESTS_PER_HALVING || pairs > MOST_PAIRS) {
      halve();
    }
  }

  int pairs() {
    return pairs;
  }

  private void halve() {
    Set<String> left = new HashSet<>();
    sinceHalving = 0;
    pairs = 0;
    for (Map<String, Integer> asked : types.values()) {
      asked.replaceAll((target, count) -> count / 2);
      asked.values().removeIf(count -> count == 0);
      pairs += asked.size();
      left.addAll(asked.keySet());
    }
    types.values().removeIf(Map::isEmpty);
    sizes.keySet().retainAll(left);
  }

  /**
   * Gives each type a node, the busiest type first. Load is counted in requests, and shared in
   * proportion to capacity.
   *
   * @param previous a type stays where this has it while the load allows, since a move costs misses
   */
  public Map<String, NodeId> map(
      Allocation allocation, List<Member> nodes, Map<String, NodeId> previous) {
    if (!allocation.learns() || nodes.isEmpty()) {
      return Map.of();
    }
    List<Type> busiestFirst = busiestFirst();
    double perWeight =
        (double) busiestFirst.stream().mapToLong(Type::load).sum()
            / nodes.stream().mapToDouble(Allocator::weight).sum();
    Map<NodeId, Bin> bins = new LinkedHashMap<>();
    nodes.forEach(node -> bins.put(node.id(), new Bin(node, perWeight * Allocator.weight(node))));
    Map<String, NodeId> map = new HashMap<>();
    for (Type type : busiestFirst) {
      Bin bin = bins.get(previous.get(type.first()));
      if (bin == null || (bin.load > 0 && (bin.load + type.load()) / bin.share > TOLERANCE)) {
        bin = best(allocation, bins.values(), type);
      }
      bin.load += (double) type.load();
      if (allocation == Allocation.SAA) {
        bin.cache.add(type.asked(), sizes);
      }
      map.put(type.first(), bin.node);
    }
    return Collections.unmodifiableMap(map);
  }

  private List<Type> busiestFirst() {
    List<Type> all = new ArrayList<>();
    types.forEach(
        (first, asked) ->
            all.add(new Type(first, asked, asked.values().stream().mapToLong(n -> n).sum())));
    all.sort(Comparator.comparingLong(Type::load).reversed().thenComparing(Type::first));
    return all;
  }

  /** The least loaded; or, for SAA, the one below its share whose cache gains most. */
  private Bin best(Allocation allocation, Collection<Bin> bins, Type type) {
    List<Bin> idlestFirst =
        bins.stream().sorted(Comparator.comparingDouble(bin -> bin.load / bin.share)).toList();
    Bin best = idlestFirst.get(0);
    double most = -1;
    for (Bin bin : idlestFirst) {
      if (allocation == Allocation.SAA && bin.load < bin.share) {
        double gain = bin.cache.gain(type.asked(), sizes);
        if (gain > most) {
          most = gain;
          best = bin;
        }
      }
    }
    return best;
  }

  private static final class Bin {
    private final NodeId node;
    private final double share;
    private final Knapsack cache;
    private double load;

    Bin(Member node, double share) {
      this.node = node.id();
      this.share = share;
      this.cache = new Knapsack(node.capacity().bytes());
    }
  }
}
