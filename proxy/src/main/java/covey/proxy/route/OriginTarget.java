package covey.proxy.route;

import covey.cache.message.CachePolicy;

/**
 * Where one request goes.
 *
 * @param target what the origin is asked: a path with its query, or {@code *}
 */
public record OriginTarget(Origin origin, String target, CachePolicy rules) {
  /** The URL that the origin is asked, which names the answer in the cache. */
  public String key() {
    return target.equals("*") ? origin.url() : origin.url() + target;
  }
}
