package covey.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class JGroupsTransportTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private final String group = "test-" + UUID.randomUUID();
  private final List<Node> nodes = new ArrayList<>();

  private static final class Node implements Transport.Listener {
    final Queue<byte[]> received = new ConcurrentLinkedQueue<>();
    final Transport transport;
    volatile Set<NodeId> view;
    volatile NodeId lastSender;

    Node(Transport transport) {
      this.transport = transport;
    }

    @Override
    public void view(Set<NodeId> nodes) {
      view = nodes;
    }

    @Override
    public void receive(NodeId from, byte[] message) {
      lastSender = from;
      received.add(message);
    }
  }

  @AfterEach
  void stop() {
    nodes.forEach(node -> node.transport.close());
  }

  @Test
  void nodesFindEachOtherByMulticast() throws IOException {
    converse(start(GroupSettings.local(group)), start(GroupSettings.local(group)));
  }

  @Test
  void nodesShareOutTheListedPortsAndIgnoreAPeerThatIsDown() throws IOException {
    List<InetSocketAddress> peers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      peers.add(InetSocketAddress.createUnresolved("localhost", freePort()));
    }
    var settings = new GroupSettings(group, LOOPBACK, 0, new Discovery.Peers(peers));
    Node first = start(settings);
    Node second = start(settings);
    assertThat(second.transport.describe()).startsWith("TCP 127.0.0.1:" + peers.get(1).getPort());
    converse(first, second);
  }

  @Test
  void nodesFindEachOtherByDns() throws IOException {
    int port = freePort();
    var dns = new Discovery.Dns("localhost");
    converse(
        start(new GroupSettings(group, LOOPBACK, port, dns)),
        start(new GroupSettings(group, InetAddress.getByName("127.0.0.2"), port, dns)));
  }

  @Test
  void aTakenPortIsOneLine() throws IOException {
    try (var taken = new ServerSocket(0, 1, LOOPBACK)) {
      int port = taken.getLocalPort();
      var settings = new GroupSettings(group, LOOPBACK, port, new Discovery.Peers(List.of()));
      assertThatIOException()
          .isThrownBy(() -> start(settings))
          .withMessageStartingWith("cannot bind the group to 127.0.0.1:" + port + ": ");
    }
  }

  @Test
  void anAddressOfAnotherMachineIsOneLine() throws IOException {
    var foreign = InetAddress.getByName("203.0.113.9");
    var settings = new GroupSettings(group, foreign, 0, new Discovery.Multicast());
    assertThatIOException()
        .isThrownBy(() -> GroupAddresses.checkBindAddress(settings))
        .withMessageEndingWith(
            "203.0.113.9: no network interface of this machine has that address");
  }

  private void converse(Node first, Node second) {
    Set<NodeId> both = Set.of(first.transport.self(), second.transport.self());
    eventually(() -> both.equals(first.view) && both.equals(second.view));

    second.transport.multicast(new byte[] {42});
    eventually(() -> !first.received.isEmpty());
    assertThat(first.received).containsExactly(new byte[] {42});

    var random = new Random(1);
    List<byte[]> sent = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      byte[] message = new byte[new int[] {0, 30, 60_000, 150_000}[i % 4]];
      random.nextBytes(message);
      sent.add(message);
      first.transport.send(second.transport.self(), message);
    }
    eventually(() -> second.received.size() >= sent.size());
    assertThat(second.received).containsExactlyElementsOf(sent);
    assertThat(second.lastSender).isEqualTo(first.transport.self());

    first.transport.send(second.transport.self(), new byte[] {7});
    first.transport.close();
    eventually(() -> second.view.size() == 1 && second.received.size() == sent.size() + 1);
  }

  private Node start(GroupSettings settings) throws IOException {
    var node = new Node(new JGroupsTransport(settings, new NodeId(-1L - nodes.size())));
    nodes.add(node);
    node.transport.connect(node);
    assertThat(node.view).contains(node.transport.self());
    return node;
  }

  private static void eventually(Callable<Boolean> condition) {
    await().atMost(Duration.ofSeconds(30)).pollInterval(Duration.ofMillis(10)).until(condition);
  }

  private static int freePort() throws IOException {
    try (var socket = new ServerSocket(0, 1, LOOPBACK)) {
      return socket.getLocalPort();
    }
  }
}
