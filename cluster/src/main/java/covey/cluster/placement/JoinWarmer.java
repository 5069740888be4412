package covey.cluster.placement;

import covey.cache.replace.Role;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.group.GroupView;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.PlacementMessages;
import covey.cluster.wire.PlacementMessages.Warm;
import java.time.Duration;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;

/** Gives a node that joins spares of the group's hottest objects, in the background. */
public final class JoinWarmer {
  /** From all peers together. */
  private static final long BYTES_PER_SECOND = 16 << 20;

  /** An object that is asked for less often is not worth sending unasked. */
  private static final double LEAST_COUNT = 8;

  /** Time for all the members to introduce themselves. */
  private static final Duration DELAY = Duration.ofSeconds(1);

  private static final Duration STEP = Duration.ofMillis(50);

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final Store store;
  private final PopularitySync counters;
  private final BlockMigrator migrator;
  private final Set<NodeId> beingWarmed = new HashSet<>();
  private boolean asked;

  public JoinWarmer(
      Loop loop,
      MessageBus bus,
      GroupView view,
      Store store,
      PopularitySync counters,
      BlockMigrator migrator) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
    this.store = store;
    this.counters = counters;
    this.migrator = migrator;
    view.onChange(
        () -> {
          if (!asked && !view.peers().isEmpty()) {
            askSoon();
          }
        });
  }

  /** Asks for enough to fill half of the free room. The rest is left for masters. */
  void askSoon() {
    asked = true;
    loop.schedule(
        DELAY,
        () -> {
          PlacementMessages.Room room = counters.room();
          int peers = view.peers().size();
          for (NodeId peer : view.peers()) {
            bus.send(peer, new Warm(room.free() / 2 / peers, BYTES_PER_SECOND / peers, room));
          }
        });
  }

  public void onWarm(NodeId by, Warm warm) {
    counters.heard(by, warm.room());
    if (beingWarmed.add(by)) {
      Predicate<Entry> hot =
          entry ->
              entry.isComplete()
                  && entry.freshUntil() > loop.nanos()
                  && entry.length() <= warm.bytesPerSecond()
                  && counters.popularity(entry.digest()).count() >= LEAST_COUNT;
      new TopMasters(loop, store, hot, best -> send(by, best, warm.bytes(), warm.bytesPerSecond()))
          .run();
    }
  }

  private void send(NodeId to, Deque<Entry> best, long bytesLeft, long bytesPerSecond) {
    long sent = 0;
    while (sent * 1000 < bytesPerSecond * STEP.toMillis() && !best.isEmpty()) {
      Entry entry = best.remove();
      long size = entry.length() + Entry.LEAST_SIZE;
      if (entry.isListed() && sent + size <= bytesLeft) {
        migrator.send(to, entry, entry.blockIndexes(), Role.SPARE);
        sent += size;
      }
    }
    if (best.isEmpty() || !view.peers().contains(to)) {
      beingWarmed.remove(to);
      return;
    }
    long left = bytesLeft - sent;
    Duration pause = Duration.ofMillis(sent * 1000 / Math.max(1, bytesPerSecond));
    loop.schedule(pause, () -> send(to, best, left, bytesPerSecond));
  }
}
