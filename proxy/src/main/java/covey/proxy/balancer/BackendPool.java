package covey.proxy.balancer;

import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.proxy.route.ProxyError;
import covey.redirect.allocation.Allocator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The nodes that the group has now. Choosing one takes a lock only just after a change. */
final class BackendPool implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BackendPool.class);

  private record View(
      List<Member> members,
      Map<String, NodeId> map,
      Map<NodeId, Backend> backends,
      List<Member> serving,
      Allocator allocator) {}

  private final BalancerSettings settings;
  private final Supplier<List<Member>> members;
  private final AllocationLearner learner;
  private volatile View view;

  BackendPool(BalancerSettings settings, Supplier<List<Member>> members) {
    this.settings = settings;
    this.members = members;
    this.learner = new AllocationLearner(settings, () -> serving(members.get()));
    Allocator none = new Allocator(settings.allocation(), List.of(), Map.of());
    this.view = new View(List.of(), Map.of(), Map.of(), List.of(), none);
    learner.start();
  }

  AllocationLearner learner() {
    return learner;
  }

  /** A node without capacity is being drained, and is used only for want of any other. */
  private static List<Member> serving(List<Member> members) {
    List<Member> caches = members.stream().filter(BackendPool::serves).toList();
    List<Member> roomy = caches.stream().filter(node -> node.capacity().bytes() > 0).toList();
    return roomy.isEmpty() ? caches : roomy;
  }

  private static boolean serves(Member member) {
    return member.role() == Member.Role.CACHE && !member.url().isEmpty();
  }

  /**
   * Takes a place at a node, which the caller must {@link Backend#release}; or returns null. Nodes
   * that have failed lately come last.
   */
  @Nullable Backend acquire(
      String target, String key, @Nullable Backend preferred, Predicate<Backend> allowed) {
    View now = current();
    if (preferred != null
        && !preferred.isPenalized()
        && allowed.test(preferred)
        && now.serving().stream().anyMatch(node -> preferred.equals(backend(now, node)))
        && preferred.acquire(settings.mostInFlight())) {
      return preferred;
    }
    Backend well = acquire(now, target, key, allowed.and(node -> !node.isPenalized()));
    return well != null ? well : acquire(now, target, key, allowed);
  }

  private @Nullable Backend acquire(
      View now, String target, String key, Predicate<Backend> allowed) {
    Set<Member> full = new HashSet<>();
    while (true) {
      Member chosen =
          now.allocator()
              .choose(
                  target,
                  key,
                  node -> !full.contains(node) && allowed.test(backend(now, node)),
                  node -> backend(now, node).inFlight());
      if (chosen == null) {
        return null;
      }
      if (backend(now, chosen).acquire(settings.mostInFlight())) {
        return backend(now, chosen);
      }
      full.add(chosen);
    }
  }

  private static Backend backend(View now, Member node) {
    return Objects.requireNonNull(now.backends().get(node.id()));
  }

  @SuppressWarnings("ReferenceEquality") // Each is replaced whole when it changes.
  private View current() {
    View now = view;
    return now.members() == members.get() && now.map() == learner.map() ? now : refresh();
  }

  private synchronized View refresh() {
    List<Member> all = members.get();
    Map<NodeId, Backend> gone = new HashMap<>(view.backends());
    Map<NodeId, Backend> backends = new HashMap<>();
    for (Member node : all.stream().filter(BackendPool::serves).toList()) {
      Backend known = gone.remove(node.id());
      try {
        backends.put(node.id(), known == null ? new Backend(node) : known);
      } catch (ProxyError e) {
        LOG.warn("Passing over {}, whose URL is not http://HOST:PORT", node.name());
      }
    }
    gone.values().forEach(left -> ForkJoinPool.commonPool().execute(left::close));
    List<Member> serving =
        serving(all.stream().filter(node -> backends.containsKey(node.id())).toList());
    Map<String, NodeId> map = learner.map();
    view =
        new View(all, map, backends, serving, new Allocator(settings.allocation(), serving, map));
    return view;
  }

  @Override
  public void close() {
    learner.close();
    view.backends().values().forEach(Backend::close);
  }
}
