package covey.proxy.route;

import covey.cache.message.Rules;
import java.net.URI;
import java.util.regex.Pattern;

/** Sends every request to one origin, below the path of its URL if that has one. */
public final class ReverseRouter implements Router {
  private static final Rules RULES = Rules.DEFAULT.asGateway();

  /** A {@code ..} segment in any spelling that some server takes for one. */
  private static final Pattern PARENT =
      Pattern.compile("(?i)(?:[/\\\\]|%2f|%5c)(?:\\.|%2e){2}(?:$|[/\\\\;#]|%2f|%5c|%3b)");

  private final Origin origin;
  private final String base;

  public ReverseRouter(URI url) {
    try {
      AbsoluteTarget parsed = AbsoluteTarget.parse(url.toASCIIString());
      if (url.getRawQuery() != null || url.getRawFragment() != null) {
        throw new Refusal(400, "The URL must have no query and no fragment.");
      }
      origin = parsed.origin();
      base = parsed.rest().replaceFirst("/+$", "");
    } catch (Refusal refusal) {
      throw new IllegalArgumentException("Bad origin. " + refusal.getMessage(), refusal);
    }
  }

  @Override
  public Route route(String method, String target) throws Refusal {
    if (target.equals("*") && method.equals("OPTIONS")) {
      return new Route(origin, target, RULES);
    }
    String path = target.startsWith("/") ? target : AbsoluteTarget.parse(target).rest();
    if (base.isEmpty()) {
      return new Route(origin, path, RULES);
    }
    int query = path.indexOf('?');
    if (PARENT.matcher(path).region(0, query < 0 ? path.length() : query).find()) {
      throw new Refusal(400, "The path must have no '..' segment.");
    }
    return new Route(origin, base + path, RULES);
  }
}
