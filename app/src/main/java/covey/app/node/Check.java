package covey.app.node;

import covey.app.admin.AdminAccess;
import covey.app.config.AccessSettings;
import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.DiskOptions;
import covey.app.config.InterceptSettings;
import covey.app.config.ListenerOptions;
import covey.app.config.NeighbourSettings;
import covey.app.config.ProtocolSettings;
import covey.app.config.RoutingSettings;
import covey.app.config.SecretSettings;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Finds what a node would refuse at its start, and opens no port to do so. */
public final class Check {
  private interface Part {
    void examine(Configuration config) throws ConfigException;
  }

  private static final List<Part> PARTS =
      List.of(
          GroupOptions::of,
          config -> SecretSettings.of(config, System.getenv()),
          RoutingSettings::of,
          AccessSettings::of,
          ProtocolSettings::of,
          ProtocolSettings::certificates,
          InterceptSettings::of,
          ListenerOptions::errorPages,
          NeighbourSettings::of,
          DiskOptions::of,
          AdminAccess::of);

  private Check() {}

  /** Throws with the mistakes of every part, where a start stops at the first. */
  public static void all(Configuration config) throws ConfigException {
    Set<String> mistakes = new LinkedHashSet<>();
    for (Part part : PARTS) {
      try {
        part.examine(config);
      } catch (ConfigException e) {
        mistakes.addAll(e.mistakes());
      }
    }
    if (!mistakes.isEmpty()) {
      throw new ConfigException(List.copyOf(mistakes));
    }
  }
}
