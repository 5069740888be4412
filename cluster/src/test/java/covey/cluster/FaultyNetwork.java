package covey.cluster;

import covey.cache.BufferBudget;
import covey.cache.ByteSize;
import covey.cache.store.HeapBlockStore;
import covey.cluster.loop.VirtualLoop;
import covey.cluster.transport.NodeId;
import covey.cluster.transport.Transport;
import covey.cluster.wire.Codec;
import covey.cluster.wire.Message;
import covey.cluster.wire.PlacementMessages;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;

/**
 * Real nodes on a network that is as bad as {@link Transport} allows. Multicasts are lost and
 * overtake. Unicasts are delayed, keep their order, and are lost across a partition. Each node
 * learns of a change of members at a moment of its own.
 */
final class FaultyNetwork {
  private static final int SLOWEST_VIEW_MILLIS = 3000;

  final VirtualLoop loop = new VirtualLoop();
  final List<Host> hosts = new ArrayList<>();
  double multicastLoss;
  long longestDelayNanos = 100_000;
  BiConsumer<Host, Message> tap = (sender, message) -> {};
  UnaryOperator<Message> tamper = message -> message;
  private final Map<NodeId, Host> byId = new HashMap<>();
  private final SplittableRandom random;

  FaultyNetwork(long seed) {
    random = new SplittableRandom(seed);
  }

  Host start(NodeSettings settings, int side) {
    Host host = new Host(settings.name(), new NodeId(random.nextLong()), loop);
    Port port = new Port(host);
    BufferBudget buffers = new BufferBudget(ByteSize.mebibytes(96));
    Engine engine =
        new Engine(
            settings,
            new Environment(
                port,
                host,
                Runnable::run,
                new HeapBlockStore(),
                settings.memory(),
                buffers,
                random.split(),
                () -> 0));
    host.side = side;
    host.cache = new CooperativeCache(engine, port, () -> {});
    hosts.add(host);
    byId.put(host.id, host);
    port.connect(engine.listener());
    engine.start();
    return host;
  }

  void crash(Host host) {
    host.kill();
    hosts.remove(host);
    announce(SLOWEST_VIEW_MILLIS);
  }

  void partition(ToIntFunction<Host> side) {
    hosts.forEach(host -> host.side = side.applyAsInt(host));
    announce(SLOWEST_VIEW_MILLIS);
  }

  void run(Duration time) {
    loop.runUntil(() -> false, time);
  }

  private void announce(int withinMillis) {
    for (Host host : hosts) {
      host.schedule(Duration.ofMillis(random.nextInt(withinMillis)), () -> showView(host));
    }
  }

  private void showView(Host to) {
    Set<NodeId> view = new LinkedHashSet<>();
    hosts.stream().filter(host -> host.side == to.side).forEach(host -> view.add(host.id));
    to.listener.view(view);
  }

  /** Mostly short, and now and then the longest. */
  private long delay() {
    return 20_000 + (long) (longestDelayNanos * Math.pow(random.nextDouble(), 6));
  }

  private final class Port implements Transport {
    private final Host self;
    private final Map<NodeId, Long> busyUntil = new HashMap<>();

    Port(Host self) {
      this.self = self;
    }

    @Override
    public NodeId self() {
      return self.id;
    }

    @Override
    public void connect(Listener listener) {
      self.listener = listener;
      showView(self);
      announce(20);
    }

    @Override
    public void send(NodeId to, byte[] message) {
      Message sent = Codec.decode(message);
      Message meant = sent instanceof PlacementMessages.Ride ride ? ride.message() : sent;
      tap.accept(self, meant);
      Message carried = tamper.apply(meant);
      long arrival = busyUntil.merge(to, loop.nanos() + delay(), Math::max);
      carry(
          byId.get(to),
          carried.equals(meant) ? message : Codec.encode(carried),
          arrival - loop.nanos());
    }

    @Override
    public void multicast(byte[] message) {
      for (Host to : hosts) {
        if (!to.equals(self) && random.nextDouble() >= multicastLoss) {
          carry(to, message, delay());
        }
      }
    }

    private void carry(Host to, byte[] message, long nanos) {
      if (to != null && to.side == self.side) {
        loop.schedule(
            Duration.ofNanos(nanos),
            () -> {
              if (to.side == self.side && !to.isDead()) {
                to.listener.receive(self.id, message);
              }
            });
      }
    }

    @Override
    public boolean hasMulticast() {
      return true;
    }

    @Override
    public String describe() {
      return "a faulty network";
    }

    @Override
    public void close() {
      crash(self);
    }
  }
}
