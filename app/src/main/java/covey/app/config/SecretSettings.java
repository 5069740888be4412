package covey.app.config;

import covey.cluster.transport.Secrets;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** Where the group's secret comes from. It is never a flag, which any user could read. */
public final class SecretSettings {
  private static final String VARIABLE = "COVEY_SECRET";
  private static final String ADVICE =
      "Make one with `openssl rand -base64 32`, and give every node the same.";

  static final Setting<Path> SECRET_FILE =
      new Setting<>(
          "secret-file",
          "FILE",
          null,
          Path::of,
          "The group's secrets, one on each line. Beyond loopback, give this or COVEY_SECRET.");

  private SecretSettings() {}

  /** The secrets, which only a group on loopback may do without. */
  public static Secrets of(Configuration config, Map<String, String> environment)
      throws ConfigException {
    String text = environment.getOrDefault(VARIABLE, "");
    Optional<Path> file = config.find(SECRET_FILE);
    if (file.isPresent() && !text.isBlank()) {
      throw new ConfigException(config.source(SECRET_FILE) + ": cannot be used with " + VARIABLE);
    }
    if (file.isEmpty() && text.isBlank()) {
      InetAddress bind = config.get(Settings.BIND).getAddress();
      // The wildcard address is refused later, for a reason that no secret would cure.
      if (bind.isLoopbackAddress() || bind.isAnyLocalAddress()) {
        return Secrets.NONE;
      }
      throw new ConfigException(
          "%s: a group beyond loopback needs a secret, in %s or %s. %s"
              .formatted(config.source(Settings.BIND), VARIABLE, SECRET_FILE.flag(), ADVICE));
    }
    try {
      return file.map(Secrets::in).orElseGet(() -> Secrets.of(text));
    } catch (IllegalArgumentException e) {
      String source = file.isPresent() ? config.source(SECRET_FILE) : VARIABLE;
      throw new ConfigException(source + ": " + e.getMessage() + ". " + ADVICE);
    }
  }
}
