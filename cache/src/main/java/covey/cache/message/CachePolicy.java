package covey.cache.message;

import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The operator's say in how one request is cached.
 *
 * @param bypass neither use nor fill the cache
 * @param gateway act for the origin, as a reverse proxy does, and so obey {@code CDN-Cache-Control}
 * @param shareCookies store {@code Set-Cookie} and give it to other clients
 * @param fetchWhole a miss fetches all of the body, whichever range the client wants
 */
public record CachePolicy(
    boolean bypass,
    boolean gateway,
    boolean shareCookies,
    boolean fetchWhole,
    Lifetimes lifetimes,
    Staleness staleness) {
  public static final CachePolicy DEFAULT =
      new CachePolicy(false, false, false, false, Lifetimes.AS_STATED, Staleness.DEFAULT);

  /**
   * How long responses are fresh.
   *
   * @param fallback for a response that states none; null leaves it to the heuristic
   * @param least raises a shorter lifetime, unless the response demands validation
   * @param greatest lowers a longer lifetime
   * @param forced for a success, from its fetch, whatever it states
   * @param byStatus for a response that states none, in place of the fallback
   * @param surrogate a gateway obeys those of {@code X-Accel-Expires} and {@code Surrogate-Control}
   */
  public record Lifetimes(
      @Nullable Duration fallback,
      @Nullable Duration least,
      @Nullable Duration greatest,
      @Nullable Duration forced,
      Map<Integer, Duration> byStatus,
      boolean surrogate) {
    public static final Lifetimes AS_STATED =
        new Lifetimes(null, null, null, null, Map.of(), false);

    public Lifetimes {
      requireNotNegative("the default lifetime", fallback);
      requireNotNegative("the least lifetime", least);
      requireNotNegative("the greatest lifetime", greatest);
      requireNotNegative("the forced lifetime", forced);
    }

    public static Lifetimes forcing(Duration lifetime) {
      return new Lifetimes(null, null, null, lifetime, Map.of(), false);
    }
  }

  /**
   * How long past its lifetime a copy is served. A null leaves it to the response's own directive.
   *
   * @param ifUnreachable in place of an origin that cannot be reached
   * @param ifError in place of any 5xx or 429, and of an origin that cannot be reached
   * @param whileRevalidating while it is validated in the background
   */
  public record Staleness(
      Duration ifUnreachable, @Nullable Duration ifError, @Nullable Duration whileRevalidating) {
    public static final Staleness DEFAULT = new Staleness(Duration.ofHours(1), null, null);

    public Staleness {
      requireNotNegative("the time to serve stale", ifUnreachable);
    }
  }

  private static void requireNotNegative(String what, @Nullable Duration time) {
    if (time != null && time.isNegative()) {
      throw new IllegalArgumentException(what + " cannot be negative");
    }
  }

  public CachePolicy bypassing() {
    return new CachePolicy(true, gateway, shareCookies, fetchWhole, lifetimes, staleness);
  }

  public CachePolicy asGateway() {
    return new CachePolicy(bypass, true, shareCookies, fetchWhole, lifetimes, staleness);
  }

  public CachePolicy with(Lifetimes other) {
    return new CachePolicy(bypass, gateway, shareCookies, fetchWhole, other, staleness);
  }
}
