package covey.app.config;

import covey.cache.ByteSize;
import covey.proxy.ListenerSettings;
import covey.proxy.downstream.ErrorPages;
import covey.proxy.tls.TlsPolicy;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The settings that say what the ports for clients accept, and how they report errors. */
public final class ListenerOptions {
  private static final int LARGEST_PAGE = 64 * 1024;

  static final Setting<Boolean> PROXY_PROTOCOL =
      new Setting<>(
          "proxy-protocol",
          "true|false",
          "false",
          Values::truth,
          "Whether trusted-proxies may name their clients in a PROXY header, of version 1 or 2.");
  private static final Setting<List<String>> TLS_VERSIONS =
      new Setting<>(
          "tls-versions",
          "VERSION,...",
          null,
          text -> words(text, TlsPolicy::version),
          "The versions that tls-listen accepts. Default: 1.2,1.3");
  private static final Setting<List<String>> TLS_CIPHERS =
      new Setting<>(
          "tls-ciphers",
          "CIPHER,...",
          null,
          text -> words(text, TlsPolicy::cipher),
          "The ciphers that it accepts, by OpenSSL's names or IANA's. Default: all strong ones.");
  private static final Setting<ByteSize> MOST_BODY =
      new Setting<>(
          "max-request-body",
          "SIZE",
          null,
          ListenerOptions::bodySize,
          "The largest body of a request. Default: no limit.");
  static final Setting<Path> ERROR_PAGES =
      new Setting<>(
          "error-pages",
          "DIR",
          null,
          Path::of,
          "A directory with pages such as 502.html or 5xx.html, for the node's own errors.");

  public static final List<Setting<?>> ALL =
      List.of(TLS_VERSIONS, TLS_CIPHERS, PROXY_PROTOCOL, MOST_BODY, ERROR_PAGES);

  private ListenerOptions() {}

  private static List<String> words(String text, UnaryOperator<String> parser) {
    return Stream.of(text.split("[,:\\s]+", -1)).map(parser).toList();
  }

  /** To nginx 0 means no limit, and to others no body. */
  private static ByteSize bodySize(String text) {
    ByteSize size = ByteSize.parse(text);
    if (size.bytes() == 0) {
      throw Values.refusal(text, "is not a size above 0; leave the setting out for no limit");
    }
    return size;
  }

  static ListenerSettings of(Configuration config) throws ConfigException {
    if (config.get(PROXY_PROTOCOL) && !config.isGiven(RoutingSettings.TRUSTED_PROXIES)) {
      throw new ConfigException(
          config.source(PROXY_PROTOCOL)
              + ": needs trusted-proxies, the addresses of the load balancers");
    }
    for (Setting<?> setting : List.of(TLS_VERSIONS, TLS_CIPHERS)) {
      if (config.isGiven(setting) && !config.isGiven(ProtocolSettings.TLS_LISTEN)) {
        throw new ConfigException(
            config.source(setting) + ": needs tls-listen, such as 0.0.0.0:8443");
      }
    }
    return new ListenerSettings(
        config.get(PROXY_PROTOCOL),
        new TlsPolicy(
            config.find(TLS_VERSIONS).orElse(List.of()),
            config.find(TLS_CIPHERS).orElse(List.of())),
        config.find(MOST_BODY).map(ByteSize::bytes).orElse(Long.MAX_VALUE));
  }

  public static ErrorPages errorPages(Configuration config) throws ConfigException {
    Path directory = config.find(ERROR_PAGES).orElse(null);
    if (directory == null) {
      return ErrorPages.NONE;
    }
    String source = config.source(ERROR_PAGES) + ": ";
    Map<String, String> pages = new HashMap<>();
    try (var files = Files.newDirectoryStream(directory, "[45]{xx,[0-9][0-9]}.html")) {
      for (Path file : files) {
        if (!Files.isRegularFile(file) || Files.size(file) > LARGEST_PAGE) {
          throw new ConfigException(source + file + " is not a file of up to 64K");
        }
        pages.put(
            file.getFileName().toString().replace(".html", ""),
            Files.readString(file, StandardCharsets.ISO_8859_1));
      }
    } catch (IOException e) {
      throw new ConfigException(
          source + "'" + directory + "' is not a directory whose files can be read");
    }
    if (pages.isEmpty()) {
      throw new ConfigException(source + directory + " has no page such as 502.html or 5xx.html");
    }
    return new ErrorPages(Map.copyOf(pages));
  }
}
