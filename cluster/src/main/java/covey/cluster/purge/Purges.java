package covey.cluster.purge;

import covey.cache.store.Ban;
import covey.cluster.group.GroupView;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.PurgeMessages.Ack;
import covey.cluster.wire.PurgeMessages.Line;
import covey.cluster.wire.PurgeMessages.Position;
import covey.cluster.wire.PurgeMessages.Purge;
import covey.cluster.wire.PurgeMessages.Sync;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Applies every purge on every member. A purge goes to the members at once. Whoever misses it gets
 * it from any other node later, or, if it is no longer on record, revalidates all that it holds.
 */
public final class Purges {
  private static final long GOSSIP_PERIOD_NANOS = Duration.ofMillis(400).toNanos();

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final PurgeFence fence;
  private final PauseDetector pauses;
  private final RandomGenerator random;
  private final Consumer<List<Ban>> enforce;
  private final PurgeLog purgeLog = new PurgeLog();
  private final PendingPurges rounds;
  private PurgeJournal journal = PurgeJournal.NONE;
  private long lineage;
  private long issuer;
  private long issued;
  private long gossipedAt;
  private boolean inGroup;
  private boolean returning;

  /** {@code enforce} applies bans to what this node stores in memory and is fetching. */
  public Purges(
      Loop loop,
      MessageBus bus,
      GroupView view,
      PurgeFence fence,
      PauseDetector pauses,
      RandomGenerator random,
      Consumer<List<Ban>> enforce) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
    this.fence = fence;
    this.pauses = pauses;
    this.random = random;
    this.enforce = enforce;
    this.rounds = new PendingPurges(loop, bus, view);
    this.lineage = newId();
    view.onChange(this::membersChanged);
    view.onArrival(this::ask);
  }

  /**
   * Names the journal, before the node joins, with what it last recorded.
   *
   * @param position null if it is new
   */
  public void resume(PurgeJournal kept, @Nullable Position position, boolean wasInGroup) {
    journal = kept;
    if (position != null) {
      List<Line> lines =
          position.lines().stream()
              .map(line -> new Line(line.issuer(), line.applied(), line.applied()))
              .toList();
      purgeLog.skipForgotten(new Position(position.lineage(), position.horizon(), lines));
      lineage = position.lineage();
      inGroup = wasInGroup;
      returning = wasInGroup;
      // The bans themselves are gone, so a peer that lacks any of them is not believed.
      fence.apply(
          lines.isEmpty() ? List.of() : List.of(Ban.DOUBT_EVERYTHING),
          purgeLog.digest(),
          bans -> {});
    }
  }

  /** Calls back once every member has confirmed, or after two seconds. */
  public void issue(List<Ban> bans, Consumer<PurgeResult> then) {
    if (issuer <= purgeLog.horizon()) {
      issuer = Math.max(newId(), purgeLog.horizon() + 1 + random.nextInt(1 << 24));
      issued = 0;
    }
    Purge purge = new Purge(issuer, ++issued, bans);
    rounds.start(purge, then);
    onPurge(bus.self(), purge);
  }

  /** Call it a few times a second. */
  public void tick() {
    long now = loop.nanos();
    pauses.tick(now, !view.peers().isEmpty());
    if (pauses.isInDoubt()) {
      view.peers().forEach(this::ask);
    } else if (now - gossipedAt >= GOSSIP_PERIOD_NANOS) {
      gossipedAt = now;
      List<NodeId> lagging = view.peers().stream().filter(fence::mayLag).toList();
      if (!lagging.isEmpty()) {
        ask(lagging.get(random.nextInt(lagging.size())));
      }
    }
  }

  private void membersChanged() {
    fence.retain(view.peers());
    if (view.peers().isEmpty()) {
      return;
    }
    if (returning) {
      pauses.doubt(loop.nanos());
    }
    if (!inGroup) {
      inGroup = true;
      apply(List.of(), () -> {});
    }
  }

  public void onPurge(NodeId from, Purge purge) {
    List<Ban> bans = purgeLog.add(purge, loop.nanos()) ? purge.bans() : List.of();
    apply(bans, () -> bus.send(from, new Ack(purge.issuer(), purge.number(), fence.digest())));
  }

  public void onAck(NodeId from, Ack ack) {
    fence.isInStep(from, ack.digest());
    rounds.confirmed(from, ack);
  }

  private void ask(NodeId peer) {
    bus.send(peer, new Sync(position(), purgeLog.digest(), List.of(), true, loop.nanos(), -1));
  }

  public void onSync(NodeId from, Sync sync) {
    Position theirs = sync.position();
    // Peers that share no history with this node cannot say what was purged while it was down.
    boolean cannotKnow =
        purgeLog.skipForgotten(theirs) || (returning && theirs.lineage() != lineage);
    returning = false;
    List<Ban> bans = new ArrayList<>(cannotKnow ? List.of(Ban.DOUBT_EVERYTHING) : List.of());
    for (Purge purge : sync.purges()) {
      if (purgeLog.add(purge, loop.nanos())) {
        bans.addAll(purge.bans());
      }
    }
    if (!bans.isEmpty() || theirs.lineage() < lineage) {
      lineage = Math.min(lineage, theirs.lineage());
      apply(bans, () -> {});
    }
    if (!fence.isInStep(from, sync.digest())) {
      fence.shared(from, purgeLog.sharedUntil(theirs, loop.nanos()));
    }
    boolean isBehind = purgeLog.isBehind(theirs);
    if (!isBehind) {
      pauses.caughtUp(sync.quoted());
    }
    List<Purge> missing =
        sync.digest() == purgeLog.digest() ? List.of() : purgeLog.missingFrom(theirs);
    // The answer to a bare question carries what this node alone has, and asks for the reverse.
    boolean asks = isBehind || (sync.quoted() < 0 && sync.digest() != purgeLog.digest());
    if (sync.wantsReply() || asks) {
      bus.send(
          from, new Sync(position(), purgeLog.digest(), missing, asks, loop.nanos(), sync.stamp()));
    }
  }

  private void apply(List<Ban> sent, Runnable then) {
    List<Ban> bans = sent.stream().filter(ban -> !ban.isForUnknownTags()).toList();
    fence.apply(bans, purgeLog.digest(), enforce);
    journal.record(bans, this::position, inGroup, then);
  }

  private Position position() {
    return purgeLog.position(lineage);
  }

  /** Later ids are greater, so the oldest lineage wins and the oldest issuers are forgotten. */
  private long newId() {
    return loop.epochSeconds() << 28 | random.nextInt(1 << 28);
  }
}
