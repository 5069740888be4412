package covey.proxy.route;

import covey.cache.message.Headers;
import covey.proxy.rule.RuleInput;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a client asked for and who it is, by the connection and by the word of a trusted proxy.
 *
 * @param claims empty unless they came from a trusted proxy
 */
record ClientInfo(String scheme, String authority, Headers claims) {
  private static final int LONGEST_CHAIN = 16;
  private static final Pattern ADDRESS =
      Pattern.compile(
          "([0-9.]{7,15})(?::\\d+)?|\\[([\\p{XDigit}:.]{2,45})](?::\\d+)?|(\\p{XDigit}{0,4}:[\\p{XDigit}:.]{1,44})");

  static ClientInfo of(ClientRequest clientRequest, List<Network> trusted) throws ProxyError {
    String target = clientRequest.target();
    String authority =
        target.startsWith("/") || target.equals("*")
            ? clientRequest.authority()
            : AbsoluteTarget.parse(target).origin().authority();
    String scheme = clientRequest.isSecure() ? "https" : "http";
    if (trusted.isEmpty() || !Network.anyContains(trusted, clientRequest.peer())) {
      return new ClientInfo(scheme, authority, Headers.EMPTY);
    }
    Headers claims = clientRequest.claims();
    String proto = last(claimed(claims, "Proto"), scheme);
    return new ClientInfo(
        proto.equalsIgnoreCase("https") || proto.equalsIgnoreCase("wss") ? "https" : "http",
        last(claimed(claims, "Host"), authority),
        claims);
  }

  /** A client of whom nothing is known but what it asked for. */
  static ClientInfo at(Origin asked) {
    return new ClientInfo(asked.scheme(), asked.authority(), Headers.EMPTY);
  }

  /** A plain GET of a URL, as rules see it. */
  static RuleInput input(AbsoluteTarget url) {
    return new RuleInput(
        "GET",
        url.origin().scheme(),
        url.origin().name(),
        Targets.plainPath(url.rest()),
        url.rest(),
        Headers.EMPTY,
        () -> null,
        0);
  }

  /** This client's request, as rules see it. */
  RuleInput input(ClientRequest request, String target, List<Network> trusted) {
    InetAddress peer = request.peer();
    return new RuleInput(
        request.method(),
        scheme,
        host(),
        Targets.plainPath(target),
        target,
        request.headers(),
        () -> address(peer, trusted),
        request.id());
  }

  /** The nearest address that is not a trusted proxy's. Those before it may be made up. */
  private @Nullable InetAddress address(InetAddress peer, List<Network> trusted) {
    InetAddress address = peer;
    List<String> chain = claims.size() == 0 ? List.of() : chain(peer);
    for (int i = chain.size() - 2;
        i >= 0 && address != null && Network.anyContains(trusted, address);
        i--) {
      address = Network.literal(chain.get(i));
    }
    return address;
  }

  /** The nearest proxy writes last. What stands before may be the client's own. */
  private static String last(List<String> values, String otherwise) {
    return values.isEmpty() || values.get(values.size() - 1).isEmpty()
        ? otherwise
        : values.get(values.size() - 1);
  }

  /** A proxy that writes {@code X-Forwarded-*} may pass a client's {@code Forwarded} on unread. */
  private static List<String> claimed(Headers claims, String fact) {
    if (!claims.has("Forwarded") || claims.without("Forwarded").size() > 0) {
      return claims.list("X-Forwarded-" + fact);
    }
    return claims.list("Forwarded").stream().map(element -> parameter(element, fact)).toList();
  }

  private static String parameter(String element, String name) {
    for (String pair : element.split(";", -1)) {
      if (pair.strip().regionMatches(true, 0, name + "=", 0, name.length() + 1)) {
        return pair.substring(pair.indexOf('=') + 1).replace("\"", "").strip();
      }
    }
    return "";
  }

  /** The host without its port or a final dot, in lower case. */
  String host() {
    int colon = authority.lastIndexOf(':');
    String host = colon > authority.lastIndexOf(']') ? authority.substring(0, colon) : authority;
    return (host.endsWith(".") ? host.substring(0, host.length() - 1) : host)
        .toLowerCase(Locale.ROOT);
  }

  /** The whole URL of a target that this client sent. */
  String url(String target) throws ProxyError {
    return Origin.of(scheme, authority).url() + Targets.local("GET", target);
  }

  /** The addresses that the request came through, the peer last. */
  List<String> chain(InetAddress peer) {
    List<String> earlier = claimed(claims, "For");
    List<String> chain = new ArrayList<>();
    for (int i = Math.max(0, earlier.size() - LONGEST_CHAIN); i < earlier.size(); i++) {
      Matcher address = ADDRESS.matcher(earlier.get(i));
      chain.add(address.matches() ? address.replaceFirst("$1$2$3") : "unknown");
    }
    String own = peer.getHostAddress();
    int zone = own.indexOf('%');
    chain.add(zone < 0 ? own : own.substring(0, zone));
    return chain;
  }
}
