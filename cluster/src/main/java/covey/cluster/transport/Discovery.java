package covey.cluster.transport;

import covey.cache.PublicApi;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/** How a node finds the others. */
@PublicApi
public sealed interface Discovery {
  /** The TCP port that a node without multicast tries first. */
  int DEFAULT_PORT = 7800;

  /** Why no machine could join in this way from the address, if none could. */
  default Optional<String> objectionTo(InetAddress bind) {
    if (bind.isAnyLocalAddress()) {
      return Optional.of("name the one address at which other nodes reach this one");
    }
    if (this instanceof Multicast && !(bind instanceof Inet4Address)) {
      return Optional.of("multicast needs IPv4; give peers or discover-dns");
    }
    return Optional.empty();
  }

  /** UDP multicast, on an address and port derived from the group's name. */
  record Multicast() implements Discovery {}

  /** TCP to a list of nodes, which may include this one. Names are resolved at each attempt. */
  record Peers(List<InetSocketAddress> addresses) implements Discovery {}

  /** TCP to every address that a DNS name has, at this node's own group port. */
  record Dns(String name) implements Discovery {}
}
