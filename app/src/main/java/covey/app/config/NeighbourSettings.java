package covey.app.config;

import covey.icp.v2.IcpSettings;
import covey.icp.v2.Neighbour;
import covey.proxy.route.Network;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The settings for ICP, with caches outside the group. */
public final class NeighbourSettings {
  public static final Setting<InetSocketAddress> ICP =
      new Setting<>(
          "icp", "HOST:PORT", null, Addresses::listener, "The UDP port for ICP with other caches.");

  static final Setting<List<Neighbour>> SIBLINGS =
      new Setting<>(
          "icp-siblings",
          "HOST:HTTP_PORT:ICP_PORT,...",
          null,
          text -> each(text, one -> neighbour(one, false)),
          "Outside caches whose copies are used.");

  static final Setting<List<Neighbour>> PARENTS =
      new Setting<>(
          "icp-parents",
          "HOST:HTTP_PORT:ICP_PORT,...",
          null,
          text -> each(text, one -> neighbour(one, true)),
          "Outside caches that also fetch what nobody has.");

  static final Setting<InetSocketAddress> MULTICAST =
      new Setting<>(
          "icp-multicast",
          "GROUP:PORT",
          null,
          NeighbourSettings::group,
          "Send and hear ICP queries at this multicast address.");

  static final Setting<List<Network>> ALLOW =
      new Setting<>(
          "icp-allow",
          "NETWORK,...",
          null,
          text -> each(text, Network::parse),
          "Who gets an ICP answer, besides loopback and the listed neighbours.");

  static final Setting<Duration> TIMEOUT =
      new Setting<>(
          "icp-timeout",
          "TIME",
          "100ms",
          Values::duration,
          "How long a miss waits for neighbours.");

  static final List<Setting<?>> ALL = List.of(ICP, SIBLINGS, PARENTS, MULTICAST, ALLOW, TIMEOUT);

  private static final Pattern NEIGHBOUR = Pattern.compile("(.+):([1-9]\\d*):([1-9]\\d*)");

  private NeighbourSettings() {}

  private static <T> List<T> each(String text, Function<String, T> parser) {
    return Arrays.stream(text.split(",", -1)).map(String::strip).map(parser).toList();
  }

  private static Neighbour neighbour(String text, boolean isParent) {
    Matcher parts = NEIGHBOUR.matcher(text);
    if (!parts.matches()) {
      throw Values.refusal(text, "is not HOST:HTTP_PORT:ICP_PORT, such as 10.0.0.9:3128:3130");
    }
    return new Neighbour(
        Addresses.listener(parts.group(1) + ":" + parts.group(3)),
        Addresses.port(parts.group(2)),
        isParent);
  }

  private static InetSocketAddress group(String text) {
    InetSocketAddress group = Addresses.listener(text);
    if (!group.getAddress().isMulticastAddress() || group.getPort() == 0) {
      throw Values.refusal(text, "is not a multicast address and port, such as 239.255.31.30:3130");
    }
    return group;
  }

  /** Empty if the node speaks no ICP. */
  public static Optional<IcpSettings> of(Configuration config) throws ConfigException {
    InetSocketAddress listen = config.find(ICP).orElse(null);
    if (listen == null) {
      for (Setting<?> setting : ALL) {
        if (config.isGiven(setting)) {
          throw new ConfigException(config.source(setting) + ": needs icp, such as 10.0.0.1:3130");
        }
      }
      return Optional.empty();
    }
    InetSocketAddress group = config.find(MULTICAST).orElse(null);
    if (group != null
        && (listen.getAddress().isAnyLocalAddress()
            || listen.getAddress().getAddress().length != group.getAddress().getAddress().length)) {
      throw new ConfigException(
          config.source(MULTICAST)
              + ": needs icp on one interface's address, of the same IP version");
    }
    List<Neighbour> neighbours = new ArrayList<>(config.find(SIBLINGS).orElse(List.of()));
    neighbours.addAll(config.find(PARENTS).orElse(List.of()));
    if (neighbours.stream().map(Neighbour::icp).distinct().count() < neighbours.size()) {
      throw new ConfigException("icp-siblings and icp-parents list one ICP address twice");
    }
    List<Network> allowed = config.find(ALLOW).orElse(List.of());
    return Optional.of(
        new IcpSettings(
            List.copyOf(neighbours),
            group,
            asker -> allowed.stream().anyMatch(network -> network.contains(asker.getAddress())),
            config.get(TIMEOUT)));
  }
}
