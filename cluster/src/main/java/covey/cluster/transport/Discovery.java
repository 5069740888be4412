package covey.cluster.transport;

import java.net.InetSocketAddress;
import java.util.List;

/** How a node finds the others. */
public sealed interface Discovery {
  /** The TCP port that a node without multicast tries first. */
  int DEFAULT_PORT = 7800;

  /** UDP multicast, on an address and port derived from the group's name. */
  record Multicast() implements Discovery {}

  /** TCP to a list of nodes, which may include this one. Names are resolved at each attempt. */
  record Peers(List<InetSocketAddress> addresses) implements Discovery {}

  /** TCP to every address that a DNS name has, at this node's own group port. */
  record Dns(String name) implements Discovery {}
}
