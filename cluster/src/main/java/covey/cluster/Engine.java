package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.message.Outcome;
import covey.cache.replace.Policy;
import covey.cache.store.BlockStore;
import covey.cache.store.Store;
import covey.cluster.fetch.Fetcher;
import covey.cluster.fetch.Origins;
import covey.cluster.fetch.Uncacheable;
import covey.cluster.flight.Flights;
import covey.cluster.group.Member;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.home.Directory;
import covey.cluster.home.Registrar;
import covey.cluster.loop.Loop;
import covey.cluster.peer.Feeds;
import covey.cluster.peer.Holdings;
import covey.cluster.peer.Relays;
import covey.cluster.peer.Responder;
import covey.cluster.peer.Searches;
import covey.cluster.purge.Invalidations;
import covey.cluster.purge.Tombstones;
import covey.cluster.serve.Desk;
import covey.cluster.serve.Facilities;
import covey.cluster.serve.Tally;
import covey.cluster.transport.NodeId;
import covey.cluster.transport.Transport;
import java.time.Duration;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The parts of one node, wired together. Time, chance and transport are passed in. */
final class Engine implements Transport.Listener {

  private static final ByteSize LARGEST_HOT_TIER = ByteSize.mebibytes(48);
  private static final Duration TICK = Duration.ofMillis(200);
  private static final int TICKS_PER_SECOND = 5;

  /** Beyond this, hearing every query costs the members more than the hop saves the asker. */
  private static final int MOST_MEMBERS_FOR_MULTICAST = 8;

  final Roster roster;
  final Desk desk;
  final Flights flights;
  private final Loop loop;
  private final Post post;
  private final Store store;
  private final Directory directory;
  private final Registrar registrar;
  private final Tombstones tombstones;
  private final Searches searches;
  private final Relays relays;
  private final Feeds feeds;
  private final Origins origins;
  private final Tally tally = new Tally();
  private volatile boolean stopped;
  private long ticks;

  Engine(
      NodeSettings settings,
      Transport transport,
      Loop loop,
      BlockStore bytes,
      ByteSize inFlight,
      RandomGenerator random) {
    ByteSize memory = settings.memory();
    this.loop = loop;
    post = new Post(transport, loop);
    roster =
        new Roster(
            post,
            new Member(
                transport.self(),
                settings.name(),
                Member.Role.CACHE,
                memory,
                settings.url(),
                settings.adminUrl()));
    store =
        new Store(
            bytes,
            memory,
            new ByteSize(Math.min(memory.bytes(), LARGEST_HOT_TIER.bytes())),
            Policy.LRU);
    flights = new Flights(loop, store, inFlight);
    tombstones = new Tombstones(loop);
    directory = new Directory(loop, post, roster, Math.max(50_000, memory.bytes() / 1024));
    registrar = new Registrar(loop, post, roster, store);
    searches =
        new Searches(
            loop,
            post,
            roster,
            registrar,
            settings.queryTimeout(),
            () -> multicasts(settings.lookup()));
    Holdings holdings = new Holdings(loop, store, flights, tombstones);
    new Responder(loop, post, store, holdings, directory).listen();
    feeds = new Feeds(loop, post, roster, store, holdings);
    relays = new Relays(loop, post, roster);
    Uncacheable uncacheable = new Uncacheable(loop);
    origins = new Origins(loop, store, flights, uncacheable, random);
    Fetcher fetcher = new Fetcher(flights, roster, searches, relays, origins);
    Invalidations invalidations =
        new Invalidations(loop, post, roster, tombstones, random, this::drop);
    desk =
        new Desk(
            new Facilities(
                loop, store, fetcher, origins, uncacheable, tombstones, invalidations, tally));
  }

  void start() {
    loop.schedule(TICK, this::tick);
  }

  void stop() {
    stopped = true;
  }

  @Override
  public void view(Set<NodeId> nodes) {
    loop.execute(() -> roster.view(nodes));
  }

  @Override
  public void receive(NodeId from, byte[] message) {
    post.receive(from, message);
  }

  Statistics statistics() {
    return new Statistics(
        store.objects(),
        store.used(),
        tally.of(Outcome.Source.LOCAL),
        tally.of(Outcome.Source.PEER),
        tally.of(Outcome.Source.ORIGIN),
        origins.requests(),
        searches.timeouts(),
        post.messagesSent());
  }

  private boolean multicasts(@Nullable Lookup chosen) {
    return chosen == null
        ? post.hasMulticast() && roster.members().size() <= MOST_MEMBERS_FOR_MULTICAST
        : chosen == Lookup.MULTICAST;
  }

  private void drop(String key) {
    flights.doom(key);
    store.remove(key);
  }

  private void tick() {
    if (stopped) {
      return;
    }
    loop.schedule(TICK, this::tick);
    store.upkeep(loop.nanos());
    directory.sweep();
    if (++ticks % TICKS_PER_SECOND == 0) {
      roster.greetStrangers();
      registrar.heartbeat();
      flights.tick();
      relays.tick();
      feeds.tick();
      tombstones.expire();
    }
  }
}
