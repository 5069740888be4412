package covey.cluster.transport;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import org.jgroups.Address;
import org.jgroups.PhysicalAddress;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.TCPPING;
import org.jgroups.stack.IpAddress;
import org.jgroups.util.Responses;
import org.jspecify.annotations.Nullable;

/**
 * Looks for members at every address that some names have, resolving them at each attempt. The
 * stock protocol resolves its list once, and so never finds a peer whose name appears later.
 */
final class ResolvingPing extends TCPPING {
  private final List<InetSocketAddress> seeds;

  ResolvingPing(List<InetSocketAddress> seeds) {
    this.seeds = List.copyOf(seeds);
    id = ClassConfigurator.getProtocolId(TCPPING.class);
    initial_hosts_set_programmatically = true;
    async_discovery = true;
    max_dynamic_hosts = 256;
  }

  /** The addresses that the host has now: none, if its name does not resolve. */
  static List<InetAddress> resolve(InetSocketAddress seed) {
    try {
      return Arrays.asList(InetAddress.getAllByName(seed.getHostString()));
    } catch (UnknownHostException e) {
      return List.of();
    }
  }

  @Override
  public void findMembers(@Nullable List<Address> wanted, boolean initial, Responses responses) {
    initial_hosts = seeds.stream().flatMap(seed -> reachable(seed).stream()).toList();
    super.findMembers(wanted, initial, responses);
  }

  private List<PhysicalAddress> reachable(InetSocketAddress seed) {
    InetAddress bind = transport.getBindAddress();
    return resolve(seed).stream()
        .filter(address -> address.getClass() == bind.getClass())
        .filter(address -> address.isLoopbackAddress() || !bind.isLoopbackAddress())
        .<PhysicalAddress>map(address -> new IpAddress(address, seed.getPort()))
        .toList();
  }
}
