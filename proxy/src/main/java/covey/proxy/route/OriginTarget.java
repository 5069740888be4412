package covey.proxy.route;

import covey.cache.http.Invalidation;
import org.jspecify.annotations.Nullable;

/**
 * Where one request goes.
 *
 * @param target what the origin is asked: a path with its query, or {@code *}
 */
public record OriginTarget(Origin origin, String target) {
  public static OriginTarget parse(String url) throws ProxyError {
    AbsoluteTarget parsed = AbsoluteTarget.parse(url);
    return new OriginTarget(parsed.origin(), parsed.rest());
  }

  /** The URL that the origin is asked, which names the answer in the cache. */
  public String key() {
    return target.equals("*") ? origin.url() : origin.url() + target;
  }

  /**
   * Where a {@code Location} leads from here (RFC 3986 section 5.2); null unless to http or https.
   */
  public @Nullable OriginTarget resolve(String reference) {
    String text = Targets.escaped(reference.strip().split("#", 2)[0], c -> c <= ' ' || c >= 0x7F);
    String path = Targets.path(target);
    String url;
    if (text.matches("[A-Za-z][A-Za-z0-9+.-]*:.*")) {
      url = text;
    } else if (text.startsWith("//")) {
      url = origin.scheme() + ":" + text;
    } else if (text.startsWith("/")) {
      url = origin.url() + text;
    } else if (text.isEmpty()) {
      url = key();
    } else {
      url =
          origin.url()
              + (text.startsWith("?") ? path : path.substring(0, path.lastIndexOf('/') + 1))
              + text;
    }
    try {
      AbsoluteTarget parsed = AbsoluteTarget.parse(url);
      String newPath = Targets.path(parsed.rest());
      return url.regionMatches(true, 0, "http", 0, 4)
          ? new OriginTarget(
              parsed.origin(),
              Invalidation.withoutDots(newPath) + parsed.rest().substring(newPath.length()))
          : null;
    } catch (ProxyError notAUrl) {
      return null;
    }
  }
}
