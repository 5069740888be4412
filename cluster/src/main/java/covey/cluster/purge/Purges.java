package covey.cluster.purge;

import covey.cache.store.Ban;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Purging.Ack;
import covey.cluster.wire.Purging.Line;
import covey.cluster.wire.Purging.Position;
import covey.cluster.wire.Purging.Purge;
import covey.cluster.wire.Purging.Sync;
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
  private final Post post;
  private final Roster roster;
  private final Guard guard;
  private final Vigil vigil;
  private final RandomGenerator random;
  private final Consumer<Ban> enforce;
  private final Ledger ledger = new Ledger();
  private final Rounds rounds;
  private Journal journal = Journal.NONE;
  private long lineage;
  private long issuer;
  private long issued;
  private long gossipedAt;
  private boolean inGroup;
  private boolean returning;

  /** {@code enforce} applies a ban to what this node stores in memory and is fetching. */
  public Purges(
      Loop loop,
      Post post,
      Roster roster,
      Guard guard,
      Vigil vigil,
      RandomGenerator random,
      Consumer<Ban> enforce) {
    this.loop = loop;
    this.post = post;
    this.roster = roster;
    this.guard = guard;
    this.vigil = vigil;
    this.random = random;
    this.enforce = enforce;
    this.rounds = new Rounds(loop, post, roster);
    this.lineage = newId();
    post.on(Purge.class, this::received);
    post.on(Ack.class, this::acknowledged);
    post.on(Sync.class, this::synced);
    roster.onChange(this::membersChanged);
    roster.onArrival(this::ask);
  }

  /**
   * Names the journal, before the node joins, with what it last recorded.
   *
   * @param position null if it is new
   */
  public void resume(Journal kept, @Nullable Position position, boolean wasInGroup) {
    journal = kept;
    if (position != null) {
      List<Line> lines =
          position.lines().stream()
              .map(line -> new Line(line.issuer(), line.applied(), line.applied()))
              .toList();
      ledger.skipForgotten(new Position(position.lineage(), position.horizon(), lines));
      lineage = position.lineage();
      inGroup = wasInGroup;
      returning = wasInGroup;
      // The bans themselves are gone, so a peer that lacks any of them is not believed.
      guard.applied(lines.isEmpty() ? List.of() : List.of(Ban.DOUBT_EVERYTHING), ledger.digest());
    }
  }

  /** Calls back once every member has confirmed, or after two seconds. */
  public void issue(List<Ban> bans, Consumer<PurgeResult> then) {
    if (issuer <= ledger.horizon()) {
      issuer = Math.max(newId(), ledger.horizon() + 1 + random.nextInt(1 << 24));
      issued = 0;
    }
    Purge purge = new Purge(issuer, ++issued, bans);
    rounds.start(purge, then);
    received(post.self(), purge);
  }

  /** Call it a few times a second. */
  public void tick() {
    long now = loop.nanos();
    vigil.tick(now, !roster.peers().isEmpty());
    if (vigil.isInDoubt()) {
      roster.peers().forEach(this::ask);
    } else if (now - gossipedAt >= GOSSIP_PERIOD_NANOS) {
      gossipedAt = now;
      List<NodeId> lagging = roster.peers().stream().filter(guard::mayLag).toList();
      if (!lagging.isEmpty()) {
        ask(lagging.get(random.nextInt(lagging.size())));
      }
    }
  }

  private void membersChanged() {
    guard.retain(roster.peers());
    if (roster.peers().isEmpty()) {
      return;
    }
    if (returning) {
      vigil.doubt(loop.nanos());
    }
    if (!inGroup) {
      inGroup = true;
      apply(List.of(), () -> {});
    }
  }

  private void received(NodeId from, Purge purge) {
    List<Ban> bans = ledger.add(purge, loop.nanos()) ? purge.bans() : List.of();
    apply(bans, () -> post.send(from, new Ack(purge.issuer(), purge.number(), guard.digest())));
  }

  private void acknowledged(NodeId from, Ack ack) {
    guard.isInStep(from, ack.digest());
    rounds.confirmed(from, ack);
  }

  private void ask(NodeId peer) {
    post.send(peer, new Sync(position(), ledger.digest(), List.of(), true, loop.nanos(), -1));
  }

  private void synced(NodeId from, Sync sync) {
    Position theirs = sync.position();
    // Peers that share no history with this node cannot say what was purged while it was down.
    boolean cannotKnow = ledger.skipForgotten(theirs) || (returning && theirs.lineage() != lineage);
    returning = false;
    List<Ban> bans = new ArrayList<>(cannotKnow ? List.of(Ban.DOUBT_EVERYTHING) : List.of());
    for (Purge purge : sync.purges()) {
      if (ledger.add(purge, loop.nanos())) {
        bans.addAll(purge.bans());
      }
    }
    if (!bans.isEmpty() || theirs.lineage() < lineage) {
      lineage = Math.min(lineage, theirs.lineage());
      apply(bans, () -> {});
    }
    if (!guard.isInStep(from, sync.digest())) {
      guard.shared(from, ledger.sharedUntil(theirs, loop.nanos()));
    }
    boolean isBehind = ledger.isBehind(theirs);
    if (!isBehind) {
      vigil.caughtUp(sync.quoted());
    }
    List<Purge> missing = sync.digest() == ledger.digest() ? List.of() : ledger.missingFrom(theirs);
    // The answer to a bare question carries what this node alone has, and asks for the reverse.
    boolean asks = isBehind || (sync.quoted() < 0 && sync.digest() != ledger.digest());
    if (sync.wantsReply() || asks) {
      post.send(
          from, new Sync(position(), ledger.digest(), missing, asks, loop.nanos(), sync.stamp()));
    }
  }

  private void apply(List<Ban> bans, Runnable then) {
    guard.applied(bans, ledger.digest());
    bans.forEach(enforce);
    journal.record(bans, this::position, inGroup, then);
  }

  private Position position() {
    return ledger.position(lineage);
  }

  /** Later ids are greater, so the oldest lineage wins and the oldest issuers are forgotten. */
  private long newId() {
    return loop.epochSeconds() << 28 | random.nextInt(1 << 28);
  }
}
