package covey.app.admin;

import covey.app.config.AdminSettings;
import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.Settings;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;

/** Who may use the admin port: not another site's page, and nobody without the token. */
public final class AdminAccess {
  private static final Set<String> OPEN_PATHS =
      Set.of("/ready", "/proxy.pac", "/wpad.dat", "/proxies.txt", "/api/proxies", "/ca.pem");

  /** Hosts that no stranger's DNS can point at this machine. */
  private static final Pattern FIXED_HOST =
      Pattern.compile("(?i)localhost\\.?|\\d{1,3}(\\.\\d{1,3}){3}|\\[[\\p{XDigit}:.]+]");

  private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(\\S+)");

  private final Optional<byte[]> token;
  private final String ownHost;

  AdminAccess(Optional<String> token, String ownHost) {
    this.token = token.map(text -> text.getBytes(StandardCharsets.UTF_8));
    this.ownHost = ownHost;
  }

  /** Refuses settings that would leave the port open beyond loopback. */
  public static AdminAccess of(Configuration config) throws ConfigException {
    return new AdminAccess(
        AdminSettings.tokenToDemand(config, System.getenv()),
        config.get(Settings.ADMIN).getHostString());
  }

  void admit(String method, String path, HttpFields fields) throws Rejection {
    boolean reads = method.equals("GET") || method.equals("HEAD");
    if (reads && OPEN_PATHS.contains(path)) {
      return;
    }
    String authority = Objects.requireNonNullElse(fields.get("Host"), "");
    boolean followsLink = reads && "document".equals(fields.get("Sec-Fetch-Dest"));
    if (!followsLink && isFromAnotherSite(fields, authority)) {
      throw new Rejection(403, "another site's page may not use the admin port");
    }
    if (token.isPresent()) {
      Matcher bearer = BEARER.matcher(Objects.requireNonNullElse(fields.get("Authorization"), ""));
      if (!bearer.matches()) {
        throw new Rejection(401, "send the admin token, as Authorization: Bearer TOKEN");
      }
      // The time taken depends only on the length of the first argument.
      if (!MessageDigest.isEqual(bearer.group(1).getBytes(StandardCharsets.UTF_8), token.get())) {
        throw new Rejection(401, "the admin token is wrong");
      }
      return;
    }
    String host = authority.replaceFirst(":\\d*$", "");
    if (!host.isEmpty() && !FIXED_HOST.matcher(host).matches() && !host.equalsIgnoreCase(ownHost)) {
      throw new Rejection(
          403, "without a token, the admin port answers only at localhost or an IP address");
    }
  }

  /** Browsers send Sec-Fetch-Site only over TLS and to loopback, and Origin with every write. */
  private static boolean isFromAnotherSite(HttpFields fields, String authority) {
    String site = fields.get("Sec-Fetch-Site");
    if (site != null) {
      return !site.equals("same-origin") && !site.equals("none");
    }
    String origin = fields.get("Origin");
    return origin != null
        && !origin.equalsIgnoreCase("http://" + authority)
        && !origin.equalsIgnoreCase("https://" + authority);
  }
}
