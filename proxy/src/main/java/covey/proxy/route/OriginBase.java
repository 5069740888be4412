package covey.proxy.route;

import java.net.URI;

/**
 * An origin, and the path on it below which requests stay.
 *
 * @param base empty, or a path that does not end in a slash
 */
record OriginBase(Origin origin, String base) {
  static OriginBase of(URI url) {
    try {
      AbsoluteTarget parsed = AbsoluteTarget.parse(url.toASCIIString());
      if (url.getRawQuery() != null || url.getRawFragment() != null) {
        throw new ProxyError(400, "The URL must have no query and no fragment.");
      }
      return new OriginBase(parsed.origin(), parsed.rest().replaceFirst("/+$", ""));
    } catch (ProxyError refusal) {
      throw new IllegalArgumentException("Bad origin. " + refusal.getMessage(), refusal);
    }
  }

  /** Takes {@code *}, or what is to follow the base: a path, a query, both or nothing. */
  OriginTarget route(String rest) {
    if (rest.equals("*")) {
      return new OriginTarget(origin, rest);
    }
    String target = base.isEmpty() ? rest : base + rest;
    return new OriginTarget(origin, target.startsWith("/") ? target : "/" + target);
  }
}
