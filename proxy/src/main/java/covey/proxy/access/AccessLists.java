package covey.proxy.access;

import covey.proxy.route.Network;
import java.net.InetAddress;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The access lists. Immutable. All but the last two are about a forward proxy.
 *
 * @param users null if no password is asked for
 * @param allowedDomains null for all
 * @param localDestinations the loopback, link-local and unspecified addresses that may be reached
 * @param purgers who may send {@code PURGE}; null for loopback
 */
public record AccessLists(
    List<Network> clients,
    @Nullable Passwords users,
    @Nullable Domains allowedDomains,
    Domains deniedDomains,
    Set<Integer> connectPorts,
    List<Network> localDestinations,
    @Nullable List<Network> purgers) {

  public static final AccessLists DEFAULT =
      new AccessLists(
          Stream.of(
                  "127.0.0.0/8",
                  "10.0.0.0/8",
                  "172.16.0.0/12",
                  "192.168.0.0/16",
                  "::1",
                  "fc00::/7",
                  "fe80::/10")
              .map(Network::parse)
              .toList(),
          null,
          null,
          Domains.of(List.of()),
          Set.of(443),
          List.of(),
          null);

  public AccessLists {
    clients = List.copyOf(clients);
    // Set.copyOf probes linearly, which takes long among the neighbouring numbers of a range.
    connectPorts = Collections.unmodifiableSet(new HashSet<>(connectPorts));
    localDestinations = List.copyOf(localDestinations);
    purgers = purgers == null ? null : List.copyOf(purgers);
  }

  public boolean admits(InetAddress client) {
    return Network.anyContains(clients, client);
  }

  boolean allowsDomain(String host) {
    return !deniedDomains.covers(host) && (allowedDomains == null || allowedDomains.covers(host));
  }

  /**
   * A proxy lends its address to all its clients, so what it relays counts only if it is listed by
   * that very address, and not as a part of some network.
   */
  boolean letsPurge(InetAddress peer, boolean relayed) {
    if (purgers == null) {
      return !relayed && peer.isLoopbackAddress();
    }
    return Network.anyContains(
        relayed ? purgers.stream().filter(Network::isOneAddress).toList() : purgers, peer);
  }
}
