package covey.app.node;

import static covey.app.config.Settings.BIND;
import static covey.app.config.Settings.DISCOVER_DNS;
import static covey.app.config.Settings.GROUP;
import static covey.app.config.Settings.GROUP_PORT;
import static covey.app.config.Settings.PEERS;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.SecretSettings;
import covey.cluster.transport.Discovery;
import covey.cluster.transport.GroupSettings;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;

/** Which group the settings ask for, and whether they agree with each other. */
final class GroupOptions {
  private GroupOptions() {}

  static GroupSettings of(Configuration config) throws ConfigException {
    return of(config, System.getenv());
  }

  static GroupSettings of(Configuration config, Map<String, String> environment)
      throws ConfigException {
    InetSocketAddress bind = config.get(BIND);
    int port = config.find(GROUP_PORT).orElse(bind.getPort());
    if (bind.getPort() != 0 && bind.getPort() != port) {
      throw new ConfigException(
          "%s: port %d contradicts port %d (%s)"
              .formatted(config.source(GROUP_PORT), port, bind.getPort(), config.source(BIND)));
    }
    Discovery discovery = discovery(config);
    Optional<String> objection = discovery.objectionTo(bind.getAddress());
    if (objection.isPresent()) {
      throw new ConfigException(config.source(BIND) + ": " + objection.get());
    }
    return new GroupSettings(
        config.get(GROUP),
        bind.getAddress(),
        port,
        discovery,
        SecretSettings.of(config, environment));
  }

  private static Discovery discovery(Configuration config) throws ConfigException {
    if (config.isGiven(PEERS) && config.isGiven(DISCOVER_DNS)) {
      throw new ConfigException(
          "%s: cannot be used with a list of peers (%s)"
              .formatted(config.source(DISCOVER_DNS), config.source(PEERS)));
    }
    if (config.isGiven(DISCOVER_DNS)) {
      return new Discovery.Dns(config.get(DISCOVER_DNS));
    }
    if (!config.isGiven(PEERS)) {
      return new Discovery.Multicast();
    }
    for (InetSocketAddress peer : config.get(PEERS)) {
      boolean beyondLoopback = peer.getHostString().matches("(?!127\\.)\\d+(\\.\\d+){3}");
      if (beyondLoopback && config.get(BIND).getAddress().isLoopbackAddress()) {
        throw new ConfigException(
            "%s: %s cannot be reached from loopback: set %s to this machine's address on that network"
                .formatted(config.source(PEERS), peer.getHostString(), BIND.flag()));
      }
    }
    return new Discovery.Peers(config.get(PEERS));
  }
}
