package covey.app.config;

import covey.proxy.Protocols;
import java.time.Duration;
import java.util.List;

/** The settings for connections to clients and origins. */
public final class ProtocolSettings {
  public static final Setting<Duration> CONNECT_TIMEOUT =
      new Setting<>(
          "connect-timeout",
          "TIME",
          "10s",
          Values::duration,
          "How long to wait for a connection to an origin.");

  public static final Setting<Duration> ORIGIN_TIMEOUT =
      new Setting<>(
          "origin-timeout", "TIME", "60s", Values::duration, "How long an origin may stay silent.");

  static final List<Setting<?>> ALL = List.of(CONNECT_TIMEOUT, ORIGIN_TIMEOUT);

  private ProtocolSettings() {}

  public static Protocols of(Configuration config) throws ConfigException {
    return new Protocols(config.get(CONNECT_TIMEOUT), config.get(ORIGIN_TIMEOUT));
  }
}
