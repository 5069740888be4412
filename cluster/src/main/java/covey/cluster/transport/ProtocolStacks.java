package covey.cluster.transport;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jgroups.protocols.FD_ALL3;
import org.jgroups.protocols.FD_SOCK2;
import org.jgroups.protocols.FRAG2;
import org.jgroups.protocols.MERGE3;
import org.jgroups.protocols.PING;
import org.jgroups.protocols.PerDestinationBundler;
import org.jgroups.protocols.TP;
import org.jgroups.protocols.UDP;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.VERIFY_SUSPECT2;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.protocols.pbcast.STABLE;
import org.jgroups.stack.Protocol;
import org.jgroups.util.LazyThreadFactory;

/**
 * The JGroups protocols of a node and their timings, all in milliseconds. There is no flow control:
 * JGroups' own blocks the sender, and the streams above have credits.
 */
final class ProtocolStacks {
  /** The most payload that fits one datagram beside the headers. */
  static final int MAX_PACKET_PAYLOAD = 63_000;

  /** How far above the group port lies the TCP port whose closing tells of a node's death. */
  private static final int WATCH_PORT_OFFSET = 100;

  /** With a secret, a newcomer's first call only gets it challenged, so it calls again. */
  private static final int SEALED_DISCOVERY_RUNS = 5;

  private ProtocolStacks() {}

  /** The protocols from the wire upwards. */
  static List<Protocol> of(GroupSettings settings, int port, PacketAuthenticator authenticator) {
    boolean multicast = settings.discovery() instanceof Discovery.Multicast;
    boolean sealed = !settings.secrets().isEmpty();
    Protocol ping =
        multicast ? new PING() : new ResolvingPing(GroupAddresses.seeds(settings, port));
    List<Protocol> stack = new ArrayList<>();
    stack.add(bound(multicast ? udp(settings, authenticator) : tcp(authenticator), settings, port));
    stack.add(ping.setValue("num_discovery_runs", sealed ? SEALED_DISCOVERY_RUNS : 1));
    stack.add(new MERGE3().setMinInterval(500).setMaxInterval(2_000));
    if (!sealed) {
      stack.add(watch(settings));
    }
    Collections.addAll(
        stack,
        new FD_ALL3().setInterval(1_000).setTimeout(6_000),
        new VERIFY_SUSPECT2().setTimeout(600).setValue("num_msgs", 2),
        new NAKACK2()
            .useMcastXmit(false)
            .setXmitInterval(250)
            .logDiscardMessages(false)
            .setValue("log_not_found_msgs", false),
        unicast(multicast),
        new STABLE(),
        new GMS()
            .printLocalAddress(false)
            .setJoinTimeout(500)
            .setViewAckCollectionTimeout(1_000)
            .logViewWarnings(false),
        new FRAG2().setFragSize(MAX_PACKET_PAYLOAD));
    return stack;
  }

  /** Notices a crash at once, but by a socket of its own that takes anybody's word. */
  private static Protocol watch(GroupSettings settings) {
    return new FD_SOCK2()
        .setBindAddress(settings.bind())
        .setOffset(WATCH_PORT_OFFSET)
        .setPortRange(9)
        .setValue("connect_timeout", 1_500);
  }

  /** Each member has its own queue and thread, and a full queue loses what unicast then repairs. */
  private static TP bound(TP transport, GroupSettings settings, int port) {
    var bundler = new PerDestinationBundler();
    bundler.useSingleSenderThread(false);
    transport.setValue("bundler", bundler);
    // A sender thread can start while the channel closes, and must not keep a program alive.
    transport.setThreadFactory(new LazyThreadFactory("jgroups", true, true));
    transport.setBindAddress(settings.bind());
    transport.setBindPort(port);
    transport.setPortRange(0);
    transport.enableStats(false);
    return transport;
  }

  private static TP udp(GroupSettings settings, PacketAuthenticator authenticator) {
    InetSocketAddress group = GroupAddresses.multicast(settings.name());
    UDP udp = new AuthenticatedUdp(authenticator);
    udp.setMulticastAddress(group.getAddress());
    udp.setMulticastPort(group.getPort());
    udp.setMulticastTTL(settings.bind().isLoopbackAddress() ? 0 : 1);
    return udp;
  }

  /** Writes never wait, or one frozen member would hold up the heartbeats to all the others. */
  private static TP tcp(PacketAuthenticator authenticator) {
    return new AuthenticatedTcp(authenticator)
        .setValue("non_blocking_sends", true)
        .setValue("tcp_nodelay", true)
        .setValue("peer_addr_read_timeout", 3_000)
        .setValue("log_accept_error", false);
  }

  /**
   * A burst overflows a small UDP receive buffer, and a stream then moves at the pace of repair, so
   * repairs are frequent. Each asks for few messages, lest the next ask for those still on the way.
   */
  private static Protocol unicast(boolean datagrams) {
    return (datagrams ? new BackoffUnicast() : new UNICAST3())
        .setXmitInterval(datagrams ? 10 : 100)
        .setSyncMinInterval(10)
        .setConnExpiryTimeout(0)
        .setConnCloseTimeout(10_000)
        .setMaxRetransmitTime(10_000)
        .setValue("max_xmit_req_size", datagrams ? 32 : 128)
        .setValue("xmit_table_num_rows", 8)
        .setValue("log_not_found_msgs", false);
  }
}
