package covey.cluster.keep;

import covey.cache.Digest;
import covey.cache.replace.Popularity;
import covey.cache.replace.Strain;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cache.store.StoreListener;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Keeping.Count;
import covey.cluster.wire.Keeping.Counts;
import covey.cluster.wire.Keeping.Room;
import covey.cluster.wire.Keeping.Standing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The group's access counts. A node adds an access to its own table at once, and reports it to the
 * key's home in a batch. The home's table is the sum, and its answer corrects the reporter's.
 */
public final class Counters {
  /** Counts halve when the group has had this many accesses for each copy that it holds. */
  private static final int ACCESSES_PER_COPY = 16;

  private static final int SHORTEST_HALF_LIFE = 2000;

  /** The period grows with the group, so that a node's messages a second do not. */
  private static final long PERIOD_PER_MEMBER_NANOS = Duration.ofMillis(100).toNanos();

  private static final int KEYS_PER_BATCH = 512;

  /** For so long after a change of members, a home trusts reporters to know more than it does. */
  private static final long SETTLING_NANOS = Duration.ofSeconds(30).toNanos();

  private final Loop loop;
  private final Post post;
  private final Roster roster;
  private final Store store;
  private final Rooms rooms;
  private final Popularity table;
  private final Strain strain;
  private final Map<Long, Long> unreported = new LinkedHashMap<>();
  private double halfLife = SHORTEST_HALF_LIFE;
  private long accesses;
  private long reportedAt;
  private long changedAt;

  public Counters(
      Loop loop,
      Post post,
      Roster roster,
      Store store,
      Rooms rooms,
      Popularity table,
      Strain strain) {
    this.loop = loop;
    this.post = post;
    this.roster = roster;
    this.store = store;
    this.rooms = rooms;
    this.table = table;
    this.strain = strain;
    post.on(Counts.class, this::received);
    roster.onChange(() -> changedAt = loop.nanos());
    roster.onArrival(this::compareRoom);
    store.listen(
        new StoreListener() {
          @Override
          public void used(Entry entry, int byClients, int byPeers) {
            // The peers report their own accesses; this only keeps the estimate here current.
            if (byPeers > 0 && !isHome(entry.digest())) {
              table.add(entry.digest(), byPeers);
            }
            count(entry.digest(), byClients);
          }
        });
  }

  /** A client has asked for something that is not stored here. */
  public void missed(String key) {
    count(Digest.of(key), 1);
  }

  public void originAnswered(String key, long nanos) {
    table.cost(Digest.of(key), nanos / 1000);
    strain.originAnswered(nanos / 1000);
  }

  public Standing standing(long digest) {
    return new Standing(table.count(digest), table.costMicros(digest));
  }

  /** Takes another node's word for a key, if it knows of more. */
  public void learn(long digest, Standing standing) {
    double count = standing.count() + unreported.getOrDefault(digest, 0L);
    if (count > table.count(digest) && (!isHome(digest) || table.count(digest) <= 1)) {
      table.set(digest, count);
    }
    table.cost(digest, standing.costMicros());
  }

  /** Call it a few times a second. */
  public void tick() {
    table.fit(store.objects());
    double share = (double) Math.max(1, store.budget().bytes()) / Math.max(1, roster.capacity());
    halfLife =
        Math.max(SHORTEST_HALF_LIFE, ACCESSES_PER_COPY * store.objects() / Math.min(1, share));
    if (loop.nanos() - reportedAt >= PERIOD_PER_MEMBER_NANOS * roster.peers().size()) {
      report();
    }
  }

  /** Tells a peer of this node's room, and hears of the peer's. */
  void compareRoom(NodeId peer) {
    post.send(peer, new Counts(List.of(), false, room()));
  }

  boolean isSettling() {
    return loop.nanos() - changedAt < SETTLING_NANOS;
  }

  Room room() {
    return rooms.own(accesses);
  }

  void heard(NodeId from, Room room) {
    table.age(rooms.heard(from, room) / halfLife);
  }

  private void count(long digest, int times) {
    if (times == 0) {
      return;
    }
    accesses += times;
    table.age(times / halfLife);
    table.add(digest, times);
    if (!isHome(digest)) {
      unreported.merge(digest, (long) times, Long::sum);
      if (unreported.size() >= KEYS_PER_BATCH * roster.peers().size()) {
        report();
      }
    }
  }

  private boolean isHome(long digest) {
    return roster.peers().isEmpty() || roster.homes().of(digest).equals(post.self());
  }

  private void report() {
    reportedAt = loop.nanos();
    Map<NodeId, List<Count>> batches = new LinkedHashMap<>();
    unreported.forEach(
        (digest, fresh) ->
            batches
                .computeIfAbsent(roster.homes().of(digest), unused -> new ArrayList<>())
                .add(new Count(digest, fresh, Math.max(0, table.count(digest) - fresh))));
    unreported.clear();
    batches.remove(post.self());
    batches.forEach((home, counts) -> post.send(home, new Counts(counts, false, room())));
  }

  private void received(NodeId from, Counts batch) {
    heard(from, batch.room());
    if (batch.totals()) {
      for (Count total : batch.counts()) {
        table.set(total.digest(), total.known() + unreported.getOrDefault(total.digest(), 0L));
      }
      return;
    }
    boolean settling = isSettling();
    List<Count> totals = new ArrayList<>();
    for (Count count : batch.counts()) {
      double own = table.count(count.digest());
      double total = (settling || own == 0 ? Math.max(own, count.known()) : own) + count.fresh();
      table.set(count.digest(), total);
      totals.add(new Count(count.digest(), 0, total));
    }
    post.send(from, new Counts(totals, true, room()));
  }
}
