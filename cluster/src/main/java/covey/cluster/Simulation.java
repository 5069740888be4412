package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.store.HeapBlockStore;
import covey.cluster.loop.Loop;
import covey.cluster.loop.VirtualLoop;
import covey.cluster.transport.MemoryNetwork;
import covey.cluster.transport.NodeId;
import covey.cluster.transport.Transport;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * A group of real nodes on one thread, with messages in memory and time that passes only when told
 * to. The same seed and the same calls give the same results.
 */
public final class Simulation {
  private static final ByteSize IN_FLIGHT = ByteSize.mebibytes(64);

  private final VirtualLoop loop = new VirtualLoop();
  private final MemoryNetwork network = new MemoryNetwork(loop);
  private final SplittableRandom random;

  public Simulation(long seed) {
    random = new SplittableRandom(seed);
  }

  /** Starts a node, and lets it meet the others. */
  public CooperativeCache add(NodeSettings settings) {
    Transport transport = network.attach(new NodeId(random.nextLong()));
    Engine engine =
        new Engine(settings, transport, loop, new HeapBlockStore(), IN_FLIGHT, random.split());
    try {
      transport.connect(engine);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    engine.start();
    run(Duration.ofMillis(1));
    return new CooperativeCache(engine, transport, () -> {});
  }

  /** Cuts a node off without a word. The others go on counting it until it is closed. */
  public void silence(CooperativeCache node) {
    network.silence(node.self().id());
  }

  /** The clock and timers, for stand-in origins and clients. */
  public Loop loop() {
    return loop;
  }

  public void run(Duration time) {
    loop.runUntil(() -> false, time);
  }

  /** Runs until the condition holds or the time is up, and tells whether it holds. */
  public boolean runUntil(BooleanSupplier condition, Duration atMost) {
    return loop.runUntil(condition, atMost);
  }
}
