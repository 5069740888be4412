package covey.proxy.route;

import java.net.InetAddress;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A scheme, a host and a port, in the one spelling that all nodes agree on.
 *
 * @param host in lower case; an IPv6 address has no brackets
 * @param authority the value of {@code Host}, without the scheme's default port
 * @param url the scheme and the authority
 */
public record Origin(String scheme, String host, int port, String authority, String url) {
  private static final Pattern AUTHORITY =
      Pattern.compile("([a-z0-9._~-]{1,255}|\\[[0-9a-f.]*:[0-9a-f:.]{1,44}])(?::([0-9]{0,5}))?");
  private static final Pattern LOCAL_NAME = Pattern.compile("(.*\\.)?localhost\\.?");

  /** A forward proxy reads the same few origins for every request. Threads may race here. */
  private static final @Nullable Origin[] RECENT = new Origin[256];

  public static Origin of(String scheme, String authority) throws ProxyError {
    int slot = (authority.hashCode() + scheme.length()) & (RECENT.length - 1);
    Origin origin = RECENT[slot];
    if (origin == null || !origin.authority.equals(authority) || !origin.scheme.equals(scheme)) {
      origin = parse(scheme, authority);
      RECENT[slot] = origin;
    }
    return origin;
  }

  private static Origin parse(String anyScheme, String anyAuthority) throws ProxyError {
    String scheme =
        switch (anyScheme.toLowerCase(Locale.ROOT)) {
          case "http", "ws" -> "http";
          case "https", "wss" -> "https";
          default -> throw new ProxyError(400, "The URL's scheme must be http or https.");
        };
    int defaultPort = scheme.equals("http") ? 80 : 443;
    Matcher parts = AUTHORITY.matcher(anyAuthority.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new ProxyError(400, "The URL must have a host, perhaps with a port, and no user name.");
    }
    String name = parts.group(1);
    String digits = parts.group(2);
    int port = digits == null || digits.isEmpty() ? defaultPort : Integer.parseInt(digits);
    if (port < 1 || port > 65535) {
      throw new ProxyError(400, "The URL's port must be from 1 to 65535.");
    }
    String host = name.startsWith("[") ? name.substring(1, name.length() - 1) : name;
    String authority = port == defaultPort ? name : name + ":" + port;
    return new Origin(scheme, host, port, authority, scheme + "://" + authority);
  }

  /** The far end of a tunnel, to which the proxy itself speaks no TLS. */
  public static Origin ofTunnel(String authority) throws ProxyError {
    return of("http", authority);
  }

  /** The host's address if its name alone tells it, as a literal or {@code localhost} does. */
  public @Nullable InetAddress evidentAddress() {
    return LOCAL_NAME.matcher(host).matches()
        ? InetAddress.getLoopbackAddress()
        : Network.literal(host);
  }

  /** The host as rules and routes name it: without a final dot, and an IPv6 address in brackets. */
  public String name() {
    return ClientInfo.at(this).host();
  }

  public boolean isSecure() {
    return scheme.equals("https");
  }

  /** The authority with its port spelled out, as CONNECT needs it. */
  public String hostAndPort() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
