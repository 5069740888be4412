package covey.cluster.placement;

import covey.cache.Digest;
import covey.cache.replace.BottleneckEstimator;
import covey.cache.replace.FrequencyTable;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cache.store.StoreListener;
import covey.cluster.group.GroupView;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.PlacementMessages.Count;
import covey.cluster.wire.PlacementMessages.Counts;
import covey.cluster.wire.PlacementMessages.Popularity;
import covey.cluster.wire.PlacementMessages.Room;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The group's access counts. A node adds an access to its own table at once, and reports it to the
 * key's home. The home's table is the sum, and its answer corrects the reporter's.
 *
 * <p>Reports and answers ride on whatever else goes to that node, so a miss is counted by its own
 * query. Messages of their own are rationed by accesses, whatever the size of the group.
 */
public final class PopularitySync {
  /** Counts halve when the group has had this many accesses for each copy that it holds. */
  private static final int ACCESSES_PER_COPY = 16;

  private static final int SHORTEST_HALF_LIFE = 2000;

  /** So many accesses earn a node one report that rides on nothing. */
  private static final double ACCESSES_PER_REPORT = 32;

  /** The members share so many more each tick, so that a quiet group's counts arrive too. */
  private static final double FREE_REPORTS_PER_TICK = 8;

  private static final double MOST_REPORTS_PER_TICK = 2;

  /** How often a peer that is sent messages is told of this node's room, counts or none. */
  private static final long BETWEEN_NOTES_NANOS = Duration.ofMillis(100).toNanos();

  private static final int KEYS_PER_BATCH = 512;

  /** For so long after a change of members, a home trusts reporters to know more than it does. */
  private static final long SETTLING_NANOS = Duration.ofSeconds(30).toNanos();

  /** What a peer has yet to be told. */
  private static final class Account {
    final Map<Long, Long> unreported = new LinkedHashMap<>();
    final Set<Long> unanswered = new LinkedHashSet<>();
    volatile long toldAt;
  }

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final Store store;
  private final PeerCapacity capacity;
  private final FrequencyTable table;
  private final BottleneckEstimator bottleneck;
  private final Map<NodeId, Account> accounts = new ConcurrentHashMap<>();

  /** The homes that are owed a report, longest first. */
  private final Set<NodeId> owed = new LinkedHashSet<>();

  private double halfLife = SHORTEST_HALF_LIFE;
  private long accesses;
  private double recentHere;
  private double recentInGroup;
  private double ration;
  private long changedAt;

  public PopularitySync(
      Loop loop,
      MessageBus bus,
      GroupView view,
      Store store,
      PeerCapacity capacity,
      FrequencyTable table,
      BottleneckEstimator bottleneck) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
    this.store = store;
    this.capacity = capacity;
    this.table = table;
    this.bottleneck = bottleneck;
    bus.carry(this::rider);
    view.onChange(this::membersChanged);
    view.onArrival(this::compareRoom);
    store.listen(
        new StoreListener() {
          @Override
          public void used(Entry entry, int byClients, int byPeers) {
            // The peers report their own accesses; this only keeps the estimate here current.
            if (byPeers > 0 && !homeOf(entry.digest()).equals(bus.self())) {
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
    bottleneck.originAnswered(nanos / 1000);
  }

  /**
   * Whether a message to a peer may go without counts, having had some lately. Any thread may ask.
   */
  public boolean hasToldLately(NodeId peer) {
    Account account = accounts.get(peer);
    return account != null && loop.nanos() - account.toldAt < BETWEEN_NOTES_NANOS;
  }

  /** Any thread may ask. */
  public Popularity popularity(long digest) {
    return new Popularity(table.count(digest), table.costMicros(digest));
  }

  /** This node's share of the group's accesses, aged like the counts. */
  public double share() {
    return recentInGroup == 0 ? 1 : recentHere / recentInGroup;
  }

  /** Takes another node's word for a key, if it knows of more. */
  public void learn(long digest, Popularity popularity) {
    NodeId home = view.homes().of(digest);
    double count = popularity.count() + unreported(home, digest);
    if (count > table.count(digest) && (!home.equals(bus.self()) || table.count(digest) <= 1)) {
      table.set(digest, count);
    }
    table.cost(digest, popularity.costMicros());
  }

  /** Call it a few times a second. */
  public void tick() {
    table.fit(store.objects());
    double share = (double) Math.max(1, store.budget().bytes()) / Math.max(1, view.capacity());
    halfLife =
        Math.max(SHORTEST_HALF_LIFE, ACCESSES_PER_COPY * store.objects() / Math.min(1, share));
    ration += FREE_REPORTS_PER_TICK / (view.peers().size() + 1);
    for (ration = Math.min(ration, MOST_REPORTS_PER_TICK);
        ration >= 1 && !owed.isEmpty();
        ration--) {
      report(owed.iterator().next());
    }
  }

  /** Tells a peer of this node's room, and hears of the peer's. */
  void compareRoom(NodeId peer) {
    report(peer);
  }

  boolean isSettling() {
    return loop.nanos() - changedAt < SETTLING_NANOS;
  }

  Room room() {
    return capacity.own(accesses);
  }

  void heard(NodeId from, Room room) {
    age(capacity.heard(from, room), false);
  }

  private void age(long times, boolean here) {
    if (times > 0) {
      double left = Math.pow(2, -times / halfLife);
      recentHere = recentHere * left + (here ? 1 - left : 0);
      recentInGroup = recentInGroup * left + (1 - left);
      table.age(times / halfLife);
    }
  }

  private void count(long digest, int times) {
    if (times == 0) {
      return;
    }
    accesses += times;
    age(times, true);
    table.add(digest, times);
    ration += times / ACCESSES_PER_REPORT;
    owe(digest, times);
  }

  private void owe(long digest, long times) {
    NodeId home = homeOf(digest);
    if (!home.equals(bus.self())) {
      Map<Long, Long> unreported = account(home).unreported;
      unreported.merge(digest, times, Long::sum);
      owed.add(home);
      if (unreported.size() >= KEYS_PER_BATCH) {
        report(home);
      }
    }
  }

  private NodeId homeOf(long digest) {
    return view.peers().isEmpty() ? bus.self() : view.homes().of(digest);
  }

  private Account account(NodeId peer) {
    Account account = accounts.get(peer);
    return account != null ? account : accounts.computeIfAbsent(peer, unused -> new Account());
  }

  private long unreported(NodeId home, long digest) {
    Account account = accounts.get(home);
    return account == null ? 0 : account.unreported.getOrDefault(digest, 0L);
  }

  /** What is unreported goes to the new homes. */
  private void membersChanged() {
    changedAt = loop.nanos();
    List<Account> old = List.copyOf(accounts.values());
    accounts.clear();
    owed.clear();
    old.forEach(account -> account.unreported.forEach(this::owe));
  }

  private void report(NodeId peer) {
    bus.send(peer, settle(peer, true));
  }

  private @Nullable Counts rider(NodeId to) {
    if (!view.peers().contains(to)) {
      return null;
    }
    Account account = account(to);
    boolean hasNews =
        !account.unreported.isEmpty()
            || !account.unanswered.isEmpty()
            || loop.nanos() - account.toldAt >= BETWEEN_NOTES_NANOS;
    return hasNews ? settle(to, false) : null;
  }

  /** Takes all that a peer has yet to be told. */
  private Counts settle(NodeId peer, boolean wantsReply) {
    Account account = account(peer);
    List<Count> reported = new ArrayList<>();
    account.unreported.forEach(
        (digest, fresh) ->
            reported.add(new Count(digest, fresh, Math.max(0, table.count(digest) - fresh))));
    List<Count> totals = new ArrayList<>();
    account.unanswered.forEach(digest -> totals.add(new Count(digest, 0, table.count(digest))));
    account.unreported.clear();
    account.unanswered.clear();
    account.toldAt = loop.nanos();
    owed.remove(peer);
    return new Counts(reported, totals, room(), wantsReply);
  }

  public void onCounts(NodeId from, Counts counts) {
    heard(from, counts.room());
    for (Count total : counts.totals()) {
      table.set(total.digest(), total.known() + unreported(from, total.digest()));
    }
    boolean settling = isSettling();
    Set<Long> unanswered = account(from).unanswered;
    for (Count count : counts.reported()) {
      double own = table.count(count.digest());
      double known = settling || own == 0 ? Math.max(own, count.known()) : own;
      table.set(count.digest(), known + count.fresh());
      unanswered.add(count.digest());
    }
    if (counts.wantsReply() || unanswered.size() >= KEYS_PER_BATCH) {
      bus.send(from, settle(from, false));
    }
  }
}
