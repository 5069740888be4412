package covey.proxy.route;

import covey.cache.message.Headers;
import java.util.List;
import java.util.Set;

/**
 * Turns an origin's references to itself into paths of its route. A path holds no host, so the
 * stored response suits every client, and it resolves against a key to a key.
 *
 * @param stripped the prefix that clients use and origins do not see
 */
record Locations(List<OriginBase> upstreams, String stripped) {
  private static final Set<String> FIELDS = Headers.names("Location", "Content-Location");

  Headers rewrite(Headers headers, String prefix) {
    Headers.Builder result = new Headers.Builder(headers.size());
    for (int i = 0; i < headers.size(); i++) {
      String value = headers.value(i);
      result.add(headers.name(i), FIELDS.contains(headers.name(i)) ? path(value, prefix) : value);
    }
    return result.build();
  }

  /** Leaves a reference that leads out of the route as it is. */
  private String path(String reference, String prefix) {
    Origin named = null;
    String target = reference;
    if (!reference.startsWith("/") || reference.startsWith("//")) {
      try {
        AbsoluteTarget url = AbsoluteTarget.parse(reference);
        named = url.origin();
        target = url.rest();
      } catch (ProxyError notAWholeUrl) {
        return reference;
      }
    }
    for (OriginBase upstream : upstreams) {
      if ((named == null || named.equals(upstream.origin()))
          && Targets.isBelow(upstream.base(), target)) {
        String rest = stripped + target.substring(upstream.base().length());
        String path = rest.startsWith("/") ? rest : "/" + rest;
        // A browser would read what follows two slashes as a host.
        if (Targets.isBelow(prefix, path) && !path.startsWith("//") && !path.startsWith("/\\")) {
          return path;
        }
      }
    }
    return reference;
  }
}
