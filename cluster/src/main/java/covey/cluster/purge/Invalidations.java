package covey.cluster.purge;

import covey.cache.message.Cancellable;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Purging.Ack;
import covey.cluster.wire.Purging.Invalidate;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/** Drops keys on every member, and tells when all have done so. */
public final class Invalidations {
  /** A member that takes longer is not waited for. It still gets the message if it recovers. */
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  private record Round(Set<NodeId> awaited, Cancellable timer, Runnable then) {}

  private final Loop loop;
  private final Post post;
  private final Roster roster;
  private final Tombstones tombstones;
  private final RandomGenerator random;
  private final Consumer<String> drop;
  private final Map<Long, Round> rounds = new HashMap<>();

  /** {@code drop} removes a key's copies from this node, and keeps running fetches from storing. */
  public Invalidations(
      Loop loop,
      Post post,
      Roster roster,
      Tombstones tombstones,
      RandomGenerator random,
      Consumer<String> drop) {
    this.loop = loop;
    this.post = post;
    this.roster = roster;
    this.tombstones = tombstones;
    this.random = random;
    this.drop = drop;
    post.on(
        Invalidate.class,
        (from, order) -> {
          apply(order);
          post.send(from, new Ack(order.id()));
        });
    post.on(Ack.class, (from, ack) -> stopAwaiting(ack.id(), from::equals));
    roster.onChange(
        () ->
            List.copyOf(rounds.keySet())
                .forEach(id -> stopAwaiting(id, n -> !roster.isPresent(n))));
  }

  public void invalidate(List<String> keys, Runnable then) {
    Invalidate order = new Invalidate(random.nextLong(), keys);
    apply(order);
    if (roster.peers().isEmpty()) {
      then.run();
      return;
    }
    Cancellable timer = loop.schedule(PATIENCE, () -> stopAwaiting(order.id(), anybody -> true));
    rounds.put(order.id(), new Round(new HashSet<>(roster.peers()), timer, then));
    roster.peers().forEach(peer -> post.send(peer, order));
  }

  private void apply(Invalidate order) {
    for (String key : order.keys()) {
      tombstones.add(key, order.id());
      drop.accept(key);
    }
  }

  private void stopAwaiting(long id, Predicate<NodeId> nodes) {
    Round round = rounds.get(id);
    if (round != null && round.awaited.removeIf(nodes) && round.awaited.isEmpty()) {
      rounds.remove(id);
      round.timer.cancel();
      round.then.run();
    }
  }
}
