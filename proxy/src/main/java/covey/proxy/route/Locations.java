package covey.proxy.route;

import static java.util.Objects.requireNonNull;

import covey.cache.message.Headers;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Turns an origin's references to itself into paths of its route. A path holds no host, so the
 * stored response suits every client, and it resolves against a key to a key.
 *
 * @param stripped the prefix that clients use and origins do not see
 * @param keptHost the client's host if the origin is sent it, with the scheme that it is told or
 *     else its own
 */
record Locations(List<OriginBase> upstreams, String stripped, @Nullable Origin keptHost) {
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
    boolean leaksPort = named != null && leaksPort(named);
    for (OriginBase upstream : upstreams) {
      Origin own = upstream.origin();
      if ((named == null || named.equals(own) || (leaksPort && named.port() == own.port()))
          && Targets.isBelow(upstream.base(), target)) {
        String rest = stripped + target.substring(upstream.base().length());
        String path = rest.startsWith("/") ? rest : "/" + rest;
        if (Targets.isBelow(prefix, path) && isUnmistakable(path)) {
          return leaksPort && named != null ? withoutPort(named, path) : path;
        }
      }
    }
    return leaksPort && named != null ? withoutPort(named, target) : reference;
  }

  /** A browser would read what follows two slashes as a host. */
  private static boolean isUnmistakable(String path) {
    return !path.startsWith("//") && !path.startsWith("/\\");
  }

  /** nginx and Apache join the client's host to the port that they listen on. */
  private boolean leaksPort(Origin named) {
    return keptHost != null
        && named.authority().equals(named.hostAndPort())
        && !named.authority().equals(keptHost.authority())
        && named.name().equals(keptHost.name())
        && upstreams.stream().anyMatch(upstream -> upstream.origin().port() == named.port());
  }

  /** A reference that changes the scheme keeps it, since as a path it would lead to itself. */
  private String withoutPort(Origin named, String path) {
    Origin client = requireNonNull(keptHost);
    boolean sameScheme =
        named.scheme().equals(client.scheme())
            || upstreams.stream()
                .map(OriginBase::origin)
                .anyMatch(own -> own.port() == named.port() && own.scheme().equals(named.scheme()));
    if (!sameScheme) {
      return named.url().substring(0, named.url().lastIndexOf(':')) + path;
    }
    return isUnmistakable(path) ? path : "//" + client.authority() + path;
  }
}
