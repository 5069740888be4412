package covey.app.config;

import covey.proxy.monitor.AccessLog;
import covey.proxy.monitor.LogFormat;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The settings of the access log. */
public final class LogSettings {
  public static final Setting<Path> FILE =
      new Setting<>(
          "access-log",
          "FILE",
          null,
          Path::of,
          "Append a line for each request to this file; - for standard output.");
  static final Setting<LogFormat> FORMAT =
      new Setting<>(
          "access-log-format",
          "combined|squid|json",
          "combined",
          text -> Values.choice(LogFormat.class, text),
          "The form of the access log's lines.");

  static final Setting<Boolean> USER =
      new Setting<>(
          "access-log-user",
          "true|false",
          "false",
          Values::truth,
          "Whether the access log names the user who has logged in by htpasswd.");

  static final List<Setting<?>> ALL = List.of(FILE, FORMAT, USER);

  private LogSettings() {}

  /** Opens the log, if one is asked for. */
  public static Optional<AccessLog> open(Configuration config) throws ConfigException {
    Optional<Path> file = config.find(FILE);
    try {
      return file.isEmpty()
          ? Optional.empty()
          : Optional.of(AccessLog.open(file.get(), config.get(FORMAT), config.get(USER)));
    } catch (IOException e) {
      // Its file system may be full, or not mounted yet.
      throw new ConfigException(
          List.of(config.source(FILE) + ": cannot write to " + e.getMessage()), true);
    }
  }
}
