package covey.cluster.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.FD_ALL3;
import org.jgroups.protocols.FD_SOCK2;
import org.jgroups.protocols.FRAG2;
import org.jgroups.protocols.MERGE3;
import org.jgroups.protocols.PING;
import org.jgroups.protocols.TCP;
import org.jgroups.protocols.TP;
import org.jgroups.protocols.UDP;
import org.jgroups.protocols.VERIFY_SUSPECT2;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.protocols.pbcast.STABLE;
import org.jgroups.stack.Protocol;
import org.jspecify.annotations.Nullable;

/** The JGroups protocols of a node and their timings, all in milliseconds. */
final class Stacks {
  /** The most payload that fits one datagram beside the headers. */
  static final int MAX_PACKET_PAYLOAD = 63_000;

  /** IP, UDP and JGroups headers, apart from the group's name. */
  private static final int HEADER_BYTES = 200;

  private static final int MIN_FRAGMENT_BYTES = 512;
  private static final int RECEIVE_BUFFER_BYTES = 8 << 20;

  private Stacks() {}

  /** The protocols from the wire upwards. */
  static List<Protocol> of(GroupSettings settings, int port) throws SocketException {
    boolean multicast = settings.discovery() instanceof Discovery.Multicast;
    return List.of(
        bound(multicast ? new Datagrams(settings) : new Streams(), settings, port),
        multicast ? new PING() : new ResolvingPing(GroupAddresses.seeds(settings, port)),
        new EagerMerge(),
        new FD_SOCK2()
            .setBindAddress(settings.bind())
            .setPortRange(9)
            .setValue("connect_timeout", 3_000),
        new FD_ALL3().setInterval(1_000).setTimeout(7_000),
        new VERIFY_SUSPECT2().setTimeout(750).setValue("num_msgs", 2),
        new NAKACK2()
            .useMcastXmit(false)
            .setXmitInterval(250)
            .logDiscardMessages(false)
            .setValue("log_not_found_msgs", false),
        new PromptUnicast(),
        new STABLE(),
        new GMS()
            .printLocalAddress(false)
            .setJoinTimeout(500)
            .setViewAckCollectionTimeout(1_000)
            .logViewWarnings(false),
        new Fragments(multicast ? fragmentBytes(settings) : MAX_PACKET_PAYLOAD));
  }

  private static TP bound(TP transport, GroupSettings settings, int port) {
    transport.setBindAddress(settings.bind());
    transport.setBindPort(port);
    transport.setPortRange(0);
    transport.setValue("bundler", new LaneBundler());
    transport.setValue("message_processing_policy", null);
    transport.setValue("msg_processing_policy", new DirectDelivery());
    transport.enableStats(false);
    return transport;
  }

  /** Fits the link, so that one lost frame costs one frame rather than a whole large datagram. */
  private static int fragmentBytes(GroupSettings settings) throws SocketException {
    int mtu = NetworkInterface.getByInetAddress(settings.bind()).getMTU();
    int room = mtu - HEADER_BYTES - settings.name().getBytes(UTF_8).length;
    return mtu < 0
        ? MAX_PACKET_PAYLOAD
        : Math.max(MIN_FRAGMENT_BYTES, Math.min(MAX_PACKET_PAYLOAD, room));
  }

  private static final class Datagrams extends UDP {
    Datagrams(GroupSettings settings) {
      InetSocketAddress group = GroupAddresses.multicast(settings.name());
      mcast_group_addr = group.getAddress();
      mcast_port = group.getPort();
      ip_ttl = settings.bind().isLoopbackAddress() ? 0 : 1;
    }

    /** Takes what the system grants, without a warning. These sockets only receive. */
    @Override
    protected void setBufferSize(DatagramSocket socket, int sendBytes, int receiveBytes) {
      try {
        socket.setReceiveBufferSize(RECEIVE_BUFFER_BYTES);
      } catch (SocketException e) {
        log.debug("the receive buffer keeps its default size: %s", e);
      }
    }
  }

  /** Closes connections without JGroups' farewell, whose write to a frozen peer never returns. */
  private static final class Streams extends TCP {
    Streams() {
      tcp_nodelay = true;
      peer_addr_read_timeout = 3_000;
      max_length = 1 << 20;
      log_accept_error = false;
    }

    @Override
    public void retainAll(Collection<Address> kept) {
      srv.forAllConnections(
          (peer, connection) -> {
            if (!kept.contains(peer)) {
              try {
                connection.close(false);
              } catch (IOException e) {
                log.debug("the connection to %s did not close: %s", peer, e);
              }
            }
          });
      super.retainAll(kept);
    }

    @Override
    protected void handleDisconnect() {
      clearConnections(false);
      super.handleDisconnect();
    }
  }

  /** Looks for other groups often at first, when nodes that started together may have split. */
  private static final class EagerMerge extends MERGE3 {
    EagerMerge() {
      id = ClassConfigurator.getProtocolId(MERGE3.class);
      min_interval = 200;
      max_interval = 600;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the timer.
    public void start() throws Exception {
      super.start();
      timer.schedule(() -> setMaxInterval(2_500), 10_000, TimeUnit.MILLISECONDS, false);
    }
  }

  /** Leaves unreliable messages whole: the pieces of one that lost a piece would be kept. */
  private static final class Fragments extends FRAG2 {
    Fragments(int bytes) {
      id = ClassConfigurator.getProtocolId(FRAG2.class);
      frag_size = bytes;
    }

    @Override
    public @Nullable Object down(Message message) {
      return message.isFlagSet(Message.Flag.NO_RELIABILITY)
          ? down_prot.down(message)
          : super.down(message);
    }
  }
}
