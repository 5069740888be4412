package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.message.Outcome;
import covey.cache.replace.Popularity;
import covey.cache.replace.Strain;
import covey.cache.store.Ban;
import covey.cache.store.BanSweeper;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.disk.DiskSettings;
import covey.cluster.fetch.Fetcher;
import covey.cluster.fetch.Origins;
import covey.cluster.fetch.Uncacheable;
import covey.cluster.flight.Flights;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.home.Directory;
import covey.cluster.home.Registrar;
import covey.cluster.keep.Budget;
import covey.cluster.keep.Counters;
import covey.cluster.keep.Mover;
import covey.cluster.keep.Placer;
import covey.cluster.keep.Rooms;
import covey.cluster.keep.Thrift;
import covey.cluster.keep.Warming;
import covey.cluster.loop.Loop;
import covey.cluster.operate.Inspector;
import covey.cluster.operate.Surveys;
import covey.cluster.peer.Confirmations;
import covey.cluster.peer.Feeds;
import covey.cluster.peer.Holdings;
import covey.cluster.peer.Relays;
import covey.cluster.peer.Responder;
import covey.cluster.peer.Searches;
import covey.cluster.purge.Guard;
import covey.cluster.purge.PurgeResult;
import covey.cluster.purge.Purges;
import covey.cluster.purge.Vigil;
import covey.cluster.serve.Desk;
import covey.cluster.serve.Facilities;
import covey.cluster.serve.Tally;
import covey.cluster.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** The parts of one node, wired together. Time, chance and transport are passed in. */
final class Engine {

  private static final Duration TICK = Duration.ofMillis(200);

  /** Hints may take as much of the heap as requests. */
  private static final int HEAP_PER_HINT = 256;

  private static final int HEAP_PER_KEY_ON_DISK = 160;
  private static final int TICKS_PER_SECOND = 5;

  /** Multicast saves a hop. Beyond this it takes more messages than the home lookup ever does. */
  private static final int MOST_MEMBERS_FOR_MULTICAST = 5;

  final Roster roster;
  final Desk desk;
  final Flights flights;
  final Disk disk;
  final Surveys surveys;
  final Inspector inspector;
  private final Loop loop;
  private final Post post;
  final Store store;
  private final Directory directory;
  private final Registrar registrar;
  private final Purges purges;
  private final BanSweeper sweeper;
  private final Searches searches;
  private final Relays relays;
  private final Feeds feeds;
  private final Origins origins;
  final Counters counters;
  private final Thrift policy;
  private final Budget budget;
  private final DoubleSupplier cpu;
  private final Strain strain = new Strain();
  private final Tally tally = new Tally();
  private volatile boolean stopped;
  private long ticks;

  Engine(NodeSettings settings, Machine machine) {
    loop = machine.loop();
    cpu = machine.cpu();
    post = new Post(machine.transport(), loop);
    roster = new Roster(post, settings.member(post.self()));
    Guard guard = new Guard(loop);
    Vigil vigil = new Vigil();
    purges = new Purges(loop, post, roster, guard, vigil, machine.random(), this::enforce);

    Popularity popularity = new Popularity();
    policy = new Thrift(settings.policy(), popularity, strain);
    store = new Store(machine.bytes(), settings.memory(), machine.hotTier(), policy);
    disk = new Disk(loop, guard, policy);
    sweeper = new BanSweeper(store);
    registrar = new Registrar(loop, post, roster, store, disk);
    Rooms rooms = new Rooms(loop, roster, store, policy);
    counters = new Counters(loop, post, roster, store, rooms, popularity, strain);
    boolean moves = settings.policy().movesMasters();
    Mover mover = new Mover(loop, post, store, disk, rooms, counters, guard, registrar, moves);
    store.listen(mover);
    Warming warming = new Warming(loop, post, roster, store, counters, mover);
    budget = new Budget(loop, roster, store, rooms, counters, mover, warming);
    flights =
        new Flights(
            loop, store, new Placer(loop, roster, store, mover), disk, guard, machine.buffers());

    directory = new Directory(loop, post, roster, machine.buffers().capacity() / HEAP_PER_HINT);
    BooleanSupplier multicasts = () -> multicasts(settings.lookup());
    searches =
        new Searches(
            loop, post, roster, registrar, counters, guard, settings.queryTimeout(), multicasts);
    Holdings holdings = new Holdings(loop, store, flights, disk);
    feeds = new Feeds(loop, post, roster, store, guard, holdings);
    relays = new Relays(loop, post, roster, guard);
    new Responder(loop, post, store, holdings, directory, counters, feeds, guard).listen();

    Uncacheable uncacheable = new Uncacheable(loop);
    origins = new Origins(loop, store, flights, uncacheable, counters, machine.random());
    surveys = new Surveys(loop, post, roster);
    inspector = new Inspector(loop, roster, store, disk, counters, uncacheable);
    Confirmations confirmations = new Confirmations(post, store, disk, rooms, guard, registrar);
    Fetcher fetcher =
        new Fetcher(flights, roster, searches, relays, confirmations, origins, disk, vigil, loop);

    desk =
        new Desk(
            new Facilities(
                loop,
                store,
                disk,
                fetcher,
                origins,
                uncacheable,
                guard,
                vigil,
                purges,
                counters,
                tally,
                machine.buffers()));
  }

  CompletableFuture<Void> resize(ByteSize memory) {
    if (memory.bytes() > budget.ceiling().bytes()) {
      throw new IllegalArgumentException(
          memory + " is more than the " + budget.ceiling() + " that this node started with");
    }
    CompletableFuture<Void> done = new CompletableFuture<>();
    loop.execute(() -> budget.set(memory, () -> done.complete(null)));
    return done;
  }

  CompletableFuture<PurgeResult> purge(List<Ban> bans) {
    CompletableFuture<PurgeResult> result = new CompletableFuture<>();
    loop.execute(() -> purges.issue(bans, result::complete));
    return result;
  }

  void openDisk(DiskSettings settings) throws IOException {
    disk.open(settings, Runtime.getRuntime().maxMemory() / 3 / HEAP_PER_KEY_ON_DISK, purges);
  }

  void start() {
    loop.schedule(TICK, this::tick);
  }

  void stop() {
    stopped = true;
  }

  Transport.Listener listener() {
    return roster.listener(loop);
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
        post.messagesSent(),
        disk.status());
  }

  private boolean multicasts(@Nullable Lookup chosen) {
    return chosen == null
        ? post.hasMulticast() && roster.members().size() <= MOST_MEMBERS_FOR_MULTICAST
        : chosen == Lookup.MULTICAST;
  }

  private void enforce(Ban ban) {
    flights.doom(ban);
    sweeper.ban(ban, loop.nanos());
  }

  private void tick() {
    if (stopped) {
      return;
    }
    loop.schedule(TICK, this::tick);
    store.upkeep(loop.nanos());
    purges.tick();
    sweeper.sweep();
    counters.tick();
    policy.review(counters.share(), store);
    directory.sweep();
    if (++ticks % TICKS_PER_SECOND == 0) {
      roster.greetStrangers();
      registrar.heartbeat();
      flights.tick();
      relays.tick();
      feeds.tick();
      strain.step(cpu.getAsDouble());
    }
  }
}
