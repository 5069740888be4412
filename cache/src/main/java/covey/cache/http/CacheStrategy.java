package covey.cache.http;

import covey.cache.message.CachePolicy;
import covey.cache.message.ForwardReason;
import java.time.Duration;

/** Whether a stored response may answer a request (RFC 9111 section 4, RFC 5861, RFC 8246). */
public sealed interface CacheStrategy {
  CacheStrategy SERVE = new Serve();

  /** It may, as it is. */
  record Serve() implements CacheStrategy {}

  /** It may, while it is validated in the background. */
  record ServeAndRefresh() implements CacheStrategy {}

  /** Only if the origin confirms it. */
  record Revalidate(ForwardReason reason) implements CacheStrategy {}

  static CacheStrategy decide(RequestDirectives directives, StoredResponse head, long now) {
    Freshness freshness = head.freshness();
    long age = Math.max(0, now - head.bornAt());
    long left = freshness.lifetime() * StoredResponse.SECOND - age;
    if (freshness.alwaysValidate()) {
      return new Revalidate(ForwardReason.STALE);
    }
    boolean tooOld =
        directives.maxAge() >= 0
            && age > directives.maxAge() * StoredResponse.SECOND
            && !(freshness.immutable() && left > 0);
    boolean endsTooSoon =
        directives.minFresh() >= 0 && left < directives.minFresh() * StoredResponse.SECOND;
    if (directives.noCache() || tooOld || endsTooSoon || !isOpenTo(directives, freshness)) {
      return new Revalidate(left > 0 ? ForwardReason.REQUEST : ForwardReason.STALE);
    }
    if (left > 0 || isStaleWithin(directives.maxStale(), head, now)) {
      return SERVE;
    }
    return !limitsAge(directives) && isStaleWithin(freshness.staleWhileRevalidate(), head, now)
        ? new ServeAndRefresh()
        : new Revalidate(ForwardReason.STALE);
  }

  /** Whether the copy may stand in for an origin that answered with this status (RFC 5861). */
  static boolean despiteStatus(
      CachePolicy rules, int status, RequestDirectives directives, StoredResponse head, long now) {
    boolean error =
        rules.staleness().ifError() == null
            ? status == 500 || (status >= 502 && status <= 504)
            : status >= 500 || status == 429;
    return error && standsIn(staleIfError(rules, directives, head), directives, head, now);
  }

  /**
   * Whether the copy may stand in for an origin that cannot be reached (section 4.2.4). A {@code
   * stale-if-error} directive takes the place of the configured allowance, longer or shorter.
   */
  static boolean despiteSilence(
      CachePolicy rules, RequestDirectives directives, StoredResponse head, long now) {
    long stated = staleIfError(rules, directives, head);
    if (stated >= 0) {
      return standsIn(stated, directives, head, now);
    }
    boolean insists = directives.noCache() || limitsAge(directives);
    return !insists
        && standsIn(rules.staleness().ifUnreachable().toSeconds(), directives, head, now);
  }

  /** A rule also covers the copies that were stored before it was written. */
  private static long staleIfError(
      CachePolicy rules, RequestDirectives directives, StoredResponse head) {
    Duration rule = rules.staleness().ifError();
    return Math.max(
        rule == null ? head.freshness().staleIfError() : rule.toSeconds(),
        directives.staleIfError());
  }

  /** A client that sets a limit of its own wants nothing staler than that (section 5.2.1). */
  private static boolean limitsAge(RequestDirectives directives) {
    return directives.maxAge() >= 0 || directives.minFresh() >= 0 || directives.maxStale() >= 0;
  }

  private static boolean standsIn(
      long allowance, RequestDirectives directives, StoredResponse head, long now) {
    return !head.freshness().alwaysValidate()
        && isOpenTo(directives, head.freshness())
        && isStaleWithin(allowance, head, now);
  }

  private static boolean isStaleWithin(long seconds, StoredResponse head, long now) {
    return seconds > 0
        && !head.freshness().neverStale()
        && now - head.freshUntil() <= Math.min(seconds, Directives.FOREVER) * StoredResponse.SECOND;
  }

  private static boolean isOpenTo(RequestDirectives directives, Freshness freshness) {
    return !directives.authorized() || freshness.openToAuthorized();
  }
}
