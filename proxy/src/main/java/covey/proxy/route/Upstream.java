package covey.proxy.route;

import covey.cache.message.Rules;
import java.net.URI;

/**
 * An origin, and the path on it below which requests stay.
 *
 * @param base empty, or a path that does not end in a slash
 */
record Upstream(Origin origin, String base) {
  static Upstream of(URI url) {
    try {
      AbsoluteTarget parsed = AbsoluteTarget.parse(url.toASCIIString());
      if (url.getRawQuery() != null || url.getRawFragment() != null) {
        throw new Refusal(400, "The URL must have no query and no fragment.");
      }
      return new Upstream(parsed.origin(), parsed.rest().replaceFirst("/+$", ""));
    } catch (Refusal refusal) {
      throw new IllegalArgumentException("Bad origin. " + refusal.getMessage(), refusal);
    }
  }

  /** Takes {@code *}, or what is to follow the base: a path, a query, both or nothing. */
  Route route(String rest, Rules rules) {
    if (rest.equals("*")) {
      return new Route(origin, rest, rules);
    }
    String target = base.isEmpty() ? rest : base + rest;
    return new Route(origin, target.startsWith("/") ? target : "/" + target, rules);
  }
}
