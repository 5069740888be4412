package covey.cluster.transport;

import covey.cache.PublicApi;
import java.net.InetAddress;

/**
 * Which group to join, and how.
 *
 * @param bind the local address for traffic between nodes; on loopback nothing leaves the machine
 * @param port the local port for that traffic, or 0 to have one chosen
 * @param secrets required unless the address is on loopback
 */
@PublicApi
public record GroupSettings(
    String name, InetAddress bind, int port, Discovery discovery, Secrets secrets) {
  /** A group without a secret. */
  public GroupSettings(String name, InetAddress bind, int port, Discovery discovery) {
    this(name, bind, port, discovery, Secrets.NONE);
  }

  /** A group of the nodes on this machine. */
  public static GroupSettings local(String name) {
    return new GroupSettings(name, InetAddress.getLoopbackAddress(), 0, new Discovery.Multicast());
  }
}
