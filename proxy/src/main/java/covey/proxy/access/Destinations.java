package covey.proxy.access;

import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.Network;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Judges the addresses that a forward proxy is about to connect to.
 *
 * @param onLoopback whether the proxy listens on loopback alone
 * @param isOwn whether an address is on one of this machine's interfaces
 */
public record Destinations(
    boolean onLoopback, Set<Integer> ownPorts, Predicate<InetAddress> isOwn) {
  /** Compatible and NAT64: IPv6 prefixes that are followed by an IPv4 address. */
  private static final List<Network> WRAPPERS =
      List.of(Network.parse("::/96"), Network.parse("64:ff9b::/96"));

  private static final Network THIS_NETWORK = Network.parse("0.0.0.0/8");

  public static Destinations onThisMachine(boolean onLoopback, Set<Integer> ownPorts) {
    return new Destinations(onLoopback, ownPorts, Destinations::isOnAnInterface);
  }

  private static boolean isOnAnInterface(InetAddress address) {
    try {
      return NetworkInterface.getByInetAddress(address) != null;
    } catch (SocketException cannotTell) {
      return true;
    }
  }

  /** As {@link DestinationPolicy#objection}. */
  @Nullable String objection(
      AccessLists access, @Nullable InetAddress to, int port, boolean tunnel) {
    if (to != null) {
      InetAddress address = unwrapped(to);
      boolean loopback = address.isLoopbackAddress();
      boolean unspecified =
          address.isAnyLocalAddress() || THIS_NETWORK.contains(address.getAddress());
      if (ownPorts.contains(port) && (loopback || unspecified || isOwn.test(address))) {
        return "is one of this node's own ports.";
      }
      if (onLoopback && to.isLoopbackAddress()) {
        return null;
      }
      if ((loopback || unspecified || address.isLinkLocalAddress())
          && !Network.anyContains(access.localDestinations(), address)) {
        return "is a local address, closed to this proxy's clients (allow-destinations).";
      }
    }
    return tunnel && !access.connectPorts().contains(port)
        ? "has a port that is closed to tunnels (connect-ports)."
        : null;
  }

  private static InetAddress unwrapped(InetAddress address) {
    try {
      byte[] bytes = address.getAddress();
      InetAddress plain = InetAddress.getByAddress(bytes); // This undoes ::ffff:a.b.c.d.
      return !plain.isLoopbackAddress()
              && !plain.isAnyLocalAddress()
              && Network.anyContains(WRAPPERS, plain)
          ? InetAddress.getByAddress(Arrays.copyOfRange(bytes, 12, 16))
          : plain;
    } catch (UnknownHostException e) {
      throw new IllegalStateException("an address has 4 or 16 bytes", e);
    }
  }
}
