package covey.cluster.transport;

import covey.cluster.loop.Loop;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** Connects nodes that share one loop, with a fixed latency. */
public final class MemoryNetwork {
  private static final Duration LATENCY = Duration.ofNanos(100_000);

  private final Loop loop;
  private final Map<NodeId, Transport.Listener> listeners = new LinkedHashMap<>();
  private final Set<NodeId> silent = new HashSet<>();
  private long messages;

  public MemoryNetwork(Loop loop) {
    this.loop = loop;
  }

  public Transport attach(NodeId id) {
    return new Port(id);
  }

  /** How many have been sent. A multicast counts once for each receiver. */
  public long messages() {
    return messages;
  }

  /** From now on the node neither sends nor receives, though it stays in the view. */
  public void silence(NodeId id) {
    silent.add(id);
  }

  public void restore(NodeId id) {
    silent.remove(id);
  }

  /** Takes a node out of the view. What it has sent still arrives. */
  public void detach(NodeId id) {
    if (listeners.remove(id) != null) {
      announce();
    }
  }

  private void announce() {
    Set<NodeId> view = Collections.unmodifiableSet(new LinkedHashSet<>(listeners.keySet()));
    listeners.values().forEach(listener -> loop.schedule(LATENCY, () -> listener.view(view)));
  }

  private final class Port implements Transport {
    private final NodeId self;

    Port(NodeId self) {
      this.self = self;
    }

    @Override
    public NodeId self() {
      return self;
    }

    @Override
    public void connect(Listener listener) {
      listeners.put(self, listener);
      announce();
    }

    @Override
    public void send(NodeId to, byte[] message) {
      if (listeners.containsKey(self) && !silent.contains(self)) {
        messages++;
        loop.schedule(LATENCY, () -> deliver(to, message));
      }
    }

    private void deliver(NodeId to, byte[] message) {
      Listener listener = listeners.get(to);
      if (listener != null && !silent.contains(to)) {
        listener.receive(self, message);
      }
    }

    @Override
    public void multicast(byte[] message) {
      for (NodeId to : listeners.keySet()) {
        if (!to.equals(self)) {
          send(to, message);
        }
      }
    }

    @Override
    public boolean hasMulticast() {
      return true;
    }

    @Override
    public String describe() {
      return "in memory";
    }

    @Override
    public void close() {
      detach(self);
    }
  }
}
