package covey.app.config;

import covey.proxy.intercept.Authority;
import covey.proxy.intercept.HostList;
import covey.proxy.intercept.Interception;
import covey.proxy.tls.KeyFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;

/** The settings that say whose tunnels are opened, and by which authority. */
public final class InterceptSettings {
  public static final Setting<HostList> HOSTS =
      new Setting<>(
          "intercept",
          "HOST,...",
          null,
          text -> text.equals("none") ? HostList.NONE : HostList.of(List.of(text.split("[,\\s]+"))),
          "Hosts whose https a forward proxy opens and caches; *.HOST for those below one.");
  public static final Setting<Path> CERT =
      new Setting<>(
          "intercept-cert",
          "FILE",
          null,
          Path::of,
          "The PEM certificate of the authority that vouches for them, with its chain.");
  public static final Setting<Path> KEY =
      new Setting<>(
          "intercept-key", "FILE", null, Path::of, "Its PEM key. Default: in the same file.");

  static final List<Setting<?>> ALL = List.of(HOSTS, CERT, KEY);

  private InterceptSettings() {}

  /** Empty if there is no authority. One without hosts is only offered for download. */
  public static Optional<Interception> of(Configuration config) throws ConfigException {
    HostList hosts = config.find(HOSTS).orElse(HostList.NONE);
    Path certificate = config.find(CERT).orElse(null);
    Setting<?> given = !hosts.patterns().isEmpty() ? HOSTS : certificate == null ? KEY : CERT;
    if (!config.isGiven(given)) {
      return Optional.empty();
    }
    if (config.isGiven(RoutingSettings.ORIGIN) || !config.file().routes().isEmpty()) {
      throw mistake(config, given, "only a forward proxy has tunnels, and this is a reverse one");
    }
    if (certificate == null) {
      throw mistake(config, given, "needs intercept-cert, an authority such as 'covey ca' makes");
    }
    Authority authority;
    try {
      KeyFiles files = new KeyFiles(certificate, config.find(KEY).orElse(certificate));
      authority = Authority.read(files, Instant.now());
    } catch (IOException e) {
      throw mistake(config, CERT, String.valueOf(e.getMessage()));
    }
    try {
      return Optional.of(new Interception(hosts, authority, InstantSource.system()));
    } catch (IOException e) {
      throw mistake(config, HOSTS, String.valueOf(e.getMessage()));
    }
  }

  private static ConfigException mistake(Configuration config, Setting<?> setting, String what) {
    return new ConfigException(config.source(setting) + ": " + what);
  }
}
