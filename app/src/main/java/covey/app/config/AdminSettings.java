package covey.app.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Where the admin port's token comes from. It is never a flag, which any user could read. */
public final class AdminSettings {
  private static final String VARIABLE = "COVEY_ADMIN_TOKEN";
  private static final String ADVICE = "Make one with `openssl rand -base64 32`.";

  public static final Setting<Path> TOKEN_FILE =
      new Setting<>(
          "admin-token-file",
          "FILE",
          null,
          Path::of,
          "The admin port's token. Beyond loopback, give this or COVEY_ADMIN_TOKEN.");

  private AdminSettings() {}

  /** What a command needs in order to call a node. */
  public static List<Setting<?>> forCallers() {
    return List.of(Settings.ADMIN, TOKEN_FILE, Settings.CONFIG);
  }

  /** The token, if one is given. No message quotes it. */
  public static Optional<String> token(Configuration config, Map<String, String> environment)
      throws ConfigException {
    String variable = environment.getOrDefault(VARIABLE, "");
    Optional<Path> file = config.find(TOKEN_FILE);
    if (file.isEmpty() && variable.isBlank()) {
      return Optional.empty();
    }
    if (file.isPresent() && !variable.isBlank()) {
      throw new ConfigException(config.source(TOKEN_FILE) + ": cannot be used with " + VARIABLE);
    }
    String token = (file.isPresent() ? TextFile.read(file.get()) : variable).strip();
    if (!token.matches("[!-~]{16,512}")) {
      throw new ConfigException(
          "%s: a token is one word of 16 to 512 ASCII characters. %s"
              .formatted(file.map(Path::toString).orElse(VARIABLE), ADVICE));
    }
    return Optional.of(token);
  }

  /** The same for a server, which may do without one only on loopback. */
  public static Optional<String> tokenToDemand(
      Configuration config, Map<String, String> environment) throws ConfigException {
    Optional<String> token = token(config, environment);
    if (token.isEmpty() && !config.get(Settings.ADMIN).getAddress().isLoopbackAddress()) {
      throw new ConfigException(
          "%s: an admin port beyond loopback needs a token, in %s or %s. %s"
              .formatted(config.source(Settings.ADMIN), VARIABLE, TOKEN_FILE.flag(), ADVICE));
    }
    return token;
  }
}
