package covey.cache.message;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The operator's say in how one request is cached.
 *
 * @param bypass neither use nor fill the cache
 * @param gateway act for the origin, as a reverse proxy does, and so obey {@code CDN-Cache-Control}
 * @param shareCookies store {@code Set-Cookie} and give it to other clients
 * @param defaultLifetime for a response that states none; null leaves it to the heuristic
 * @param leastLifetime raises a shorter lifetime, unless the response demands validation
 * @param greatestLifetime lowers a longer lifetime
 * @param staleIfUnreachable how long past its lifetime a copy stands in for an unreachable origin
 */
public record CachePolicy(
    boolean bypass,
    boolean gateway,
    boolean shareCookies,
    @Nullable Duration defaultLifetime,
    @Nullable Duration leastLifetime,
    @Nullable Duration greatestLifetime,
    Duration staleIfUnreachable) {

  public static final CachePolicy DEFAULT =
      new CachePolicy(false, false, false, null, null, null, Duration.ofHours(1));

  public CachePolicy {
    requireNotNegative("the default lifetime", defaultLifetime);
    requireNotNegative("the least lifetime", leastLifetime);
    requireNotNegative("the greatest lifetime", greatestLifetime);
    requireNotNegative("the time to serve stale", staleIfUnreachable);
  }

  private static void requireNotNegative(String what, @Nullable Duration time) {
    if (time != null && time.isNegative()) {
      throw new IllegalArgumentException(what + " cannot be negative");
    }
  }

  public CachePolicy bypassing() {
    return new CachePolicy(
        true,
        gateway,
        shareCookies,
        defaultLifetime,
        leastLifetime,
        greatestLifetime,
        staleIfUnreachable);
  }

  public CachePolicy asGateway() {
    return new CachePolicy(
        bypass,
        true,
        shareCookies,
        defaultLifetime,
        leastLifetime,
        greatestLifetime,
        staleIfUnreachable);
  }
}
