package covey.redirect.allocation;

import covey.cache.Digest;
import covey.cluster.group.Member;
import covey.cluster.group.RendezvousHash;
import covey.cluster.transport.NodeId;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Chooses among one set of nodes by one map. Thread-safe, and it takes no lock. */
public final class Allocator {
  /** How far above its share of the requests in flight a node may be. */
  private static final double MOST_OF_SHARE = 1.25;

  /** So few requests in flight are never a reason to pass a node over. */
  private static final int LIGHT_LOAD = 16;

  private final Allocation allocation;
  private final List<Member> nodes;
  private final Map<String, NodeId> map;
  private final @Nullable RendezvousHash homes;
  private final AtomicInteger turn = new AtomicInteger();

  /** The map is from {@link RequestCounts#map}, and may be empty or name nodes that have left. */
  public Allocator(Allocation allocation, List<Member> nodes, Map<String, NodeId> map) {
    this.allocation = allocation;
    this.nodes = List.copyOf(nodes);
    this.map = map;
    this.homes = nodes.isEmpty() ? null : new RendezvousHash(nodes);
  }

  /**
   * The node for a request, or null if none is usable.
   *
   * @param target what the client asked for, as a log has it
   * @param key its name in the cache
   */
  public @Nullable Member choose(
      String target, String key, Predicate<Member> usable, ToIntFunction<Member> inFlight) {
    List<Member> open = nodes.stream().filter(usable).toList();
    if (open.isEmpty()) {
      return null;
    }
    if (allocation == Allocation.RR) {
      return open.get(Math.floorMod(turn.getAndIncrement(), open.size()));
    }
    Member mapped = find(open, map.get(target));
    return mapped != null ? mapped : home(Digest.of(key), unburdened(open, inFlight));
  }

  /** The home among some nodes is the first of them in the key's order of all. */
  private @Nullable Member home(long digest, List<Member> among) {
    Member first = homes == null ? null : find(among, homes.of(digest));
    return first != null ? first : find(among, new RendezvousHash(among).of(digest));
  }

  private static List<Member> unburdened(List<Member> open, ToIntFunction<Member> inFlight) {
    double perWeight =
        (open.stream().mapToInt(inFlight).sum() + 1)
            / open.stream().mapToDouble(Allocator::weight).sum();
    List<Member> below =
        open.stream()
            .filter(
                node ->
                    inFlight.applyAsInt(node)
                        < Math.max(LIGHT_LOAD, MOST_OF_SHARE * perWeight * weight(node)))
            .toList();
    return below.isEmpty() ? open : below; // Loads change while they are read.
  }

  static double weight(Member node) {
    return (double) Math.max(1, node.capacity().bytes());
  }

  private static @Nullable Member find(List<Member> among, @Nullable NodeId id) {
    for (Member node : among) {
      if (node.id().equals(id)) {
        return node;
      }
    }
    return null;
  }
}
