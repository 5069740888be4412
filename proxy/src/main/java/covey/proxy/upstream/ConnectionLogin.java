package covey.proxy.upstream;

import covey.cache.message.Headers;
import covey.proxy.route.Origin;
import java.net.InetAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The origins to which one client's connection has logged in. NTLM and Negotiate log in a
 * connection and not a request (RFC 4559 section 6), so that later requests on it are the user's
 * without saying so. The pool keeps such connections for the login that made them, and for nobody
 * after it.
 */
public final class ConnectionLogin {
  private static final int MOST_ORIGINS = 16;

  /** The schemes, or under any other name a token of NTLM's. */
  private static final Pattern SCHEME =
      Pattern.compile(
          "\\s*(?:(?i:NTLM|Negotiate|Nego2|Kerberos|PKU2U)(?![\\w-])|\\S+\\s+TlRMTVNTUA)");

  private final Map<Origin, InetAddress> origins = new LinkedHashMap<>();

  /** Whether a request with these fields may log in the connection that carries it. */
  public static boolean isBegunBy(Headers request) {
    return names(request, "Authorization");
  }

  /** Whether a response says that its connection is now logged in, by whatever scheme. */
  static boolean isClaimedBy(Headers response) {
    return "true".equalsIgnoreCase(response.first("Persistent-Auth"));
  }

  /** Browsers answer such a challenge through a proxy only if it says that it keeps them apart. */
  static Headers supported(int status, Headers response) {
    return status == 401 && names(response, "WWW-Authenticate")
        ? response.with("Proxy-Support", "Session-Based-Authentication")
        : response;
  }

  private static boolean names(Headers fields, String name) {
    return fields.has(name)
        && fields.list(name).stream().anyMatch(value -> SCHEME.matcher(value).lookingAt());
  }

  /** Whether requests for this origin are the user's own. */
  public synchronized boolean covers(Origin origin) {
    return origins.containsKey(origin);
  }

  /** The address of the origin's that knows the user, if there is one yet. */
  synchronized @Nullable InetAddress addressOf(Origin origin) {
    return origins.get(origin);
  }

  /** An origin that is forgotten gets shared connections again, and so asks for a new login. */
  synchronized void connected(Origin origin, InetAddress address) {
    origins.remove(origin);
    origins.put(origin, address);
    if (origins.size() > MOST_ORIGINS) {
      origins.remove(origins.keySet().iterator().next());
    }
  }
}
