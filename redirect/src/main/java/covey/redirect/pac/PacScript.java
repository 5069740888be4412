package covey.redirect.pac;

import covey.cluster.group.Member;
import covey.cluster.group.RendezvousHash;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * A proxy auto-configuration script, in ECMAScript 3, that repeats {@link RendezvousHash#ranking}.
 */
public final class PacScript {
  public static final String MEDIA_TYPE = "application/x-ns-proxy-autoconfig";

  private static final String CHOICE = load();

  private PacScript() {}

  /** Names enter the script only as numbers. */
  public static String of(Collection<Member> members) {
    return Proxies.among(members).stream()
            .map(PacScript::entry)
            .collect(Collectors.joining(",\n", "var proxies = [\n", "\n];\n\n"))
        + CHOICE;
  }

  private static String entry(Member proxy) {
    return String.format(
        Locale.ROOT,
        "  { directive: \"%s\", seed: %d, weight: %d }",
        directive(proxy.url()),
        RendezvousHash.seed(proxy),
        Math.max(1, proxy.capacity().bytes()));
  }

  private static String directive(String url) {
    boolean secure = url.startsWith("https:");
    String authority = url.substring(url.indexOf(':') + 1).replace("/", "");
    String defaultPort = secure ? ":443" : ":80";
    return (secure ? "HTTPS " : "PROXY ")
        + authority
        + (authority.matches(".*:\\d+") ? "" : defaultPort);
  }

  private static String load() {
    try (InputStream script = PacScript.class.getResourceAsStream("choose.js")) {
      return new String(Objects.requireNonNull(script).readAllBytes(), StandardCharsets.US_ASCII);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
