package covey.cluster.transport;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toUnmodifiableSet;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.Receiver;
import org.jgroups.View;
import org.jgroups.util.MessageBatch;
import org.jgroups.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The transport between real nodes: UDP where they find each other by multicast, otherwise TCP.
 *
 * <p>The listener runs on the threads that read the sockets, and may send, even before {@link
 * #connect} returns. What is sent before that call or after {@link #close} is dropped.
 */
public final class JGroupsTransport implements Transport {
  private static final Logger LOG = LoggerFactory.getLogger(JGroupsTransport.class);
  private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(1);

  /** The upper half of every node's JGroups address. The lower half is its id. */
  private static final long ADDRESS_PREFIX = 0x636f766579L;

  private final GroupSettings settings;
  private final NodeId self;
  private volatile @Nullable JChannel channel;
  private volatile Set<NodeId> nodes = Set.of();
  private volatile int port;

  public JGroupsTransport(GroupSettings settings, NodeId self) {
    this.settings = settings;
    this.self = self;
    this.port = settings.port();
  }

  @Override
  public NodeId self() {
    return self;
  }

  @Override
  public synchronized void connect(Listener listener) throws IOException {
    if (channel != null) {
      throw new IllegalStateException("already connected");
    }
    GroupAddresses.checkBindAddress(settings);
    List<Integer> ports = GroupAddresses.ports(settings);
    for (int i = 0; ; i++) {
      try {
        GroupAddresses.checkPort(settings, ports.get(i));
        join(ports.get(i), listener);
        return;
      } catch (IOException e) {
        if (i == ports.size() - 1) {
          throw e;
        }
        LOG.debug("Trying the next port: {}", e.getMessage());
      }
    }
  }

  private void join(int candidate, Listener listener) throws IOException {
    JChannel joining = null;
    try {
      joining = new JChannel(Stacks.of(settings, candidate));
      joining.name(self.toString()).addAddressGenerator(() -> address(self));
      joining.setReceiver(new Inbox(listener));
      channel = joining;
      joining.connect(settings.name());
      port = joining.getProtocolStack().getTransport().localPhysicalAddress().getPort();
    } catch (Exception e) {
      channel = null;
      if (joining != null) {
        joining.close();
      }
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new IOException("cannot join group " + settings.name() + ": " + cause.getMessage(), e);
    }
  }

  @Override
  public void send(NodeId to, byte[] message) {
    down(new BytesMessage(address(to), message));
  }

  @Override
  public void multicast(byte[] message) {
    if (message.length > Stacks.MAX_PACKET_PAYLOAD) {
      nodes.stream().filter(node -> !node.equals(self)).forEach(node -> send(node, message));
      return;
    }
    down(
        new BytesMessage(null, message)
            .setFlag(Message.Flag.OOB, Message.Flag.NO_RELIABILITY)
            .setFlag(Message.TransientFlag.DONT_LOOPBACK));
  }

  /** Goes straight to the stack, because the channel refuses messages until connect returns. */
  private void down(Message message) {
    JChannel current = channel;
    if (current != null) {
      current.getProtocolStack().down(message.setFlag(DirectDelivery.MARK));
    }
  }

  @Override
  public boolean hasMulticast() {
    return settings.discovery() instanceof Discovery.Multicast;
  }

  @Override
  public String describe() {
    String local = GroupAddresses.show(settings.bind().getHostAddress(), port);
    if (settings.discovery() instanceof Discovery.Dns dns) {
      return "TCP " + local + ", DNS name " + dns.name();
    }
    if (settings.discovery() instanceof Discovery.Peers peers) {
      return peers.addresses().stream()
          .map(JGroupsTransport::show)
          .collect(joining(",", "TCP " + local + ", peers ", ""));
    }
    return "UDP " + local + ", multicast " + show(GroupAddresses.multicast(settings.name()));
  }

  @Override
  public synchronized void close() {
    JChannel leaving = channel;
    if (leaving == null) {
      return;
    }
    channel = null;
    PromptUnicast unicast = leaving.getProtocolStack().findProtocol(PromptUnicast.class);
    long deadline = System.nanoTime() + FLUSH_TIMEOUT.toNanos();
    while (unicast.awaitsMember() && System.nanoTime() - deadline < 0) {
      LockSupport.parkNanos(2_000_000);
    }
    leaving.close();
  }

  private static String show(InetSocketAddress address) {
    return GroupAddresses.show(address.getHostString(), address.getPort());
  }

  private static Address address(NodeId node) {
    return new UUID(ADDRESS_PREFIX, node.value());
  }

  private static NodeId node(Address address) {
    return new NodeId(((UUID) address).getLeastSignificantBits());
  }

  private final class Inbox implements Receiver {
    private final Listener listener;

    Inbox(Listener listener) {
      this.listener = listener;
    }

    @Override
    public void viewAccepted(View view) {
      nodes = view.getMembers().stream().map(JGroupsTransport::node).collect(toUnmodifiableSet());
      listener.view(nodes);
    }

    @Override
    public void receive(MessageBatch batch) {
      batch.forEach(this::receive);
    }

    @Override
    public void receive(Message message) {
      byte[] array = message.getLength() == 0 ? new byte[0] : message.getArray();
      int start = message.getOffset();
      byte[] bytes =
          array.length == message.getLength()
              ? array
              : Arrays.copyOfRange(array, start, start + message.getLength());
      try {
        listener.receive(node(message.src()), bytes);
      } catch (RuntimeException e) {
        LOG.error("A message from {} could not be handled", message.src(), e);
      }
    }
  }
}
