package covey.app.config;

import covey.proxy.Routing;
import covey.proxy.route.Network;
import java.net.URI;
import java.util.Arrays;
import java.util.List;

/** The settings that say where requests go. */
public final class RoutingSettings {
  public static final Setting<URI> ORIGIN =
      new Setting<>(
          "origin",
          "URL",
          null,
          Values::origin,
          "The site to stand in front of. Without it or routes, the node is a forward proxy.");

  public static final Setting<List<Network>> TRUSTED_PROXIES =
      new Setting<>(
          "trusted-proxies",
          "NETWORK,...",
          null,
          text -> Arrays.stream(text.split("[,\\s]+")).map(Network::parse).toList(),
          "Whose Forwarded and X-Forwarded-* fields the routes and rules believe.");

  static final List<Setting<?>> ALL = List.of(ORIGIN, TRUSTED_PROXIES);

  private RoutingSettings() {}

  public static Routing of(Configuration config) throws ConfigException {
    ConfigFile file = config.file();
    if (!file.routes().isEmpty()) {
      if (config.isGiven(ORIGIN)) {
        throw new ConfigException(
            config.source(ORIGIN)
                + ": cannot stand beside routes; make it a route with no host or path");
      }
      return Routing.by(
          file.routes(), file.rules(), config.find(TRUSTED_PROXIES).orElse(List.of()));
    }
    boolean forRules = config.isGiven(ORIGIN) && !file.rules().isEmpty();
    if (config.isGiven(TRUSTED_PROXIES)
        && !forRules
        && !config.get(ListenerOptions.PROXY_PROTOCOL)) {
      throw new ConfigException(
          config.source(TRUSTED_PROXIES)
              + ": has no effect without routes, proxy-protocol, or an origin and rules");
    }
    return Routing.to(
        config.find(ORIGIN).orElse(null),
        file.rules(),
        config.find(TRUSTED_PROXIES).orElse(List.of()));
  }
}
