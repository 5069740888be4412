package covey.app.config;

import covey.proxy.ConnectionSettings;
import covey.proxy.tls.Certificates;
import covey.proxy.tls.KeyFiles;
import covey.proxy.tls.Trust;
import covey.proxy.upstream.Parent;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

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

  public static final Setting<List<InetSocketAddress>> TLS_LISTEN =
      new Setting<>(
          "tls-listen",
          "HOST:PORT[,...]",
          null,
          Addresses::listeners,
          "Where clients connect with TLS.");

  public static final Setting<List<Path>> TLS_CERT =
      new Setting<>(
          "tls-cert",
          "FILE,...",
          null,
          ProtocolSettings::files,
          "PEM certificates with their chains, chosen by the name that a client asks for.");

  public static final Setting<List<Path>> TLS_KEY =
      new Setting<>(
          "tls-key",
          "FILE,...",
          null,
          ProtocolSettings::files,
          "Their PEM keys, in the same order. Default: in the certificates' files.");

  static final Setting<List<Path>> ORIGIN_CA =
      new Setting<>(
          "origin-ca",
          "FILE,...",
          null,
          ProtocolSettings::files,
          "PEM certificates to trust for origins, beside the JVM's.");

  public static final Setting<Parent> PARENT =
      new Setting<>(
          "parent", "URL", null, Parent::parse, "A proxy through which to reach every origin.");

  static final Setting<Boolean> ORIGIN_HTTP2 =
      new Setting<>(
          "origin-http2",
          "true|false",
          "true",
          Values::truth,
          "Whether HTTP/2 is offered to https origins. With false, only HTTP/1.1 is spoken.");

  static final List<Setting<?>> ALL =
      List.of(
          TLS_LISTEN,
          TLS_CERT,
          TLS_KEY,
          ORIGIN_CA,
          ORIGIN_HTTP2,
          PARENT,
          CONNECT_TIMEOUT,
          ORIGIN_TIMEOUT);

  private ProtocolSettings() {}

  private static List<Path> files(String text) {
    List<String> names = Arrays.stream(text.split(",", -1)).map(String::strip).toList();
    if (names.contains("")) {
      throw Values.refusal(text, "is not a list of files, such as a.pem,b.pem");
    }
    return names.stream().map(Path::of).toList();
  }

  public static ConnectionSettings of(Configuration config) throws ConfigException {
    try {
      return new ConnectionSettings(
          config.get(CONNECT_TIMEOUT),
          config.get(ORIGIN_TIMEOUT),
          Trust.systemAnd(config.find(ORIGIN_CA).orElse(List.of())),
          config.find(PARENT).orElse(null),
          config.get(ORIGIN_HTTP2),
          AccessSettings.of(config),
          LimitSettings.of(config),
          ListenerOptions.of(config));
    } catch (IOException e) {
      throw mistake(config, ORIGIN_CA, String.valueOf(e.getMessage()));
    }
  }

  /** What to show on the TLS port; empty if there is none. */
  public static Optional<Certificates> certificates(Configuration config) throws ConfigException {
    if (config.find(TLS_LISTEN).isEmpty()) {
      for (Setting<?> setting : List.of(TLS_CERT, TLS_KEY)) {
        if (config.isGiven(setting)) {
          throw mistake(config, setting, "needs tls-listen, such as 0.0.0.0:8443");
        }
      }
      return Optional.empty();
    }
    List<Path> chains =
        config
            .find(TLS_CERT)
            .orElseThrow(() -> mistake(config, TLS_LISTEN, "needs tls-cert, a PEM certificate"));
    List<Path> keys = config.find(TLS_KEY).orElse(chains);
    if (keys.size() != chains.size()) {
      throw mistake(config, TLS_KEY, "needs one file for each of tls-cert, in the same order");
    }
    try {
      return Optional.of(
          Certificates.read(
              IntStream.range(0, keys.size())
                  .mapToObj(i -> new KeyFiles(chains.get(i), keys.get(i)))
                  .toList()));
    } catch (IOException e) {
      throw mistake(config, TLS_CERT, String.valueOf(e.getMessage()));
    }
  }

  private static ConfigException mistake(Configuration config, Setting<?> setting, String what) {
    return new ConfigException(config.source(setting) + ": " + what);
  }
}
