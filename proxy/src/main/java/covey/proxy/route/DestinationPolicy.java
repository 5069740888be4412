package covey.proxy.route;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** Where a proxy connects for its clients. */
@FunctionalInterface
public interface DestinationPolicy {
  /** For origins that the operator chose. */
  DestinationPolicy ANYWHERE = (address, port, tunnel) -> null;

  /**
   * Why not to connect, as the rest of a sentence about the destination; null if nothing is amiss.
   *
   * @param address null for a name whose addresses are not known, which is taken to be elsewhere
   */
  @Nullable String objection(@Nullable InetAddress address, int port, boolean tunnel);
}
