package covey.app.config;

import covey.proxy.access.AccessLists;
import covey.proxy.access.Domains;
import covey.proxy.access.Passwords;
import covey.proxy.route.Network;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings that say who may use the proxy port, and for what. */
public final class AccessSettings {
  private static final Setting<List<Network>> CLIENTS =
      networks(
          "allow-clients", "Who may use a forward proxy. Default: loopback and private networks.");

  private static final Setting<Path> HTPASSWD =
      new Setting<>(
          "htpasswd",
          "FILE",
          null,
          Path::of,
          "The users of a forward proxy, who must then log in.");

  private static final Setting<DomainSources> ALLOWED =
      domains(
          "allow-domains",
          "The only domains that a forward proxy serves, or files of them. Default: all.");

  private static final Setting<DomainSources> DENIED =
      domains("deny-domains", "Domains that a forward proxy refuses, or files of them.");

  private static final Setting<Set<Integer>> CONNECT_PORTS =
      new Setting<>(
          "connect-ports",
          "PORT,...",
          "443",
          Addresses::ports,
          "The ports that a tunnel may lead to, or ranges such as 1025-65535.");

  private static final Setting<List<Network>> DESTINATIONS =
      networks(
          "allow-destinations",
          "Loopback and link-local addresses that a forward proxy or a followed redirect may reach.");

  public static final Setting<List<Network>> PURGERS =
      networks("allow-purge", "Who may send PURGE to the proxy port. Default: loopback.");

  private static final List<Setting<?>> FORWARD_ONLY =
      List.of(CLIENTS, HTPASSWD, ALLOWED, DENIED, CONNECT_PORTS);

  static final List<Setting<?>> ALL =
      Stream.<Setting<?>>concat(FORWARD_ONLY.stream(), Stream.of(DESTINATIONS, PURGERS)).toList();

  private AccessSettings() {}

  private static Setting<List<Network>> networks(String key, String help) {
    return new Setting<>(
        key,
        "NETWORK,...",
        null,
        text -> text.equals("none") ? List.of() : words(text).map(Network::parse).toList(),
        help);
  }

  private static Setting<DomainSources> domains(String key, String help) {
    return new Setting<>(key, "DOMAIN|FILE,...", null, DomainSources::parse, help);
  }

  private static Stream<String> words(String text) {
    return Arrays.stream(text.split("[,\\s]+"));
  }

  public static AccessLists of(Configuration config) throws ConfigException {
    if (config.isGiven(RoutingSettings.ORIGIN) || !config.file().routes().isEmpty()) {
      for (Setting<?> setting : FORWARD_ONLY) {
        if (config.isGiven(setting)) {
          throw new ConfigException(
              config.source(setting) + ": guards only a forward proxy, and this is a reverse one");
        }
      }
    }
    return new AccessLists(
        config.find(CLIENTS).orElse(AccessLists.DEFAULT.clients()),
        users(config),
        load(config, ALLOWED).orElse(null),
        load(config, DENIED).orElse(AccessLists.DEFAULT.deniedDomains()),
        config.get(CONNECT_PORTS),
        config.find(DESTINATIONS).orElse(List.of()),
        config.find(PURGERS).orElse(null));
  }

  private static Optional<Domains> load(Configuration config, Setting<DomainSources> setting)
      throws ConfigException {
    DomainSources sources = config.find(setting).orElse(null);
    return sources == null ? Optional.empty() : Optional.of(sources.load(config.source(setting)));
  }

  private static @Nullable Passwords users(Configuration config) throws ConfigException {
    Path file = config.find(HTPASSWD).orElse(null);
    try {
      return file == null ? null : Passwords.parse(TextFile.read(file));
    } catch (IllegalArgumentException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }
}
