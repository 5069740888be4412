package covey.app.config;

import covey.proxy.Routing;
import java.net.URI;
import java.util.List;

/** The settings that say where requests go. */
public final class RoutingSettings {
  public static final Setting<URI> ORIGIN =
      new Setting<>(
          "origin",
          "URL",
          null,
          Values::origin,
          "The site to stand in front of. Without it, the node is a forward proxy.");

  static final List<Setting<?>> ALL = List.of(ORIGIN);

  private RoutingSettings() {}

  public static Routing of(Configuration config) throws ConfigException {
    return new Routing(config.find(ORIGIN).orElse(null));
  }
}
