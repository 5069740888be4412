package covey.cache.http;

import covey.cache.message.Reason;
import covey.cache.message.Rules;

/** Whether a stored response may answer a request (RFC 9111 section 4, RFC 5861, RFC 8246). */
public sealed interface Reuse {
  Reuse SERVE = new Serve();

  /** It may, as it is. */
  record Serve() implements Reuse {}

  /** It may, while it is validated in the background. */
  record ServeAndRefresh() implements Reuse {}

  /** Only if the origin confirms it. */
  record Revalidate(Reason reason) implements Reuse {}

  static Reuse decide(Demand demand, Head head, long now) {
    Terms terms = head.terms();
    long age = Math.max(0, now - head.bornAt());
    long left = terms.lifetime() * Head.SECOND - age;
    if (terms.alwaysValidate()) {
      return new Revalidate(Reason.STALE);
    }
    boolean tooOld =
        demand.maxAge() >= 0
            && age > demand.maxAge() * Head.SECOND
            && !(terms.immutable() && left > 0);
    boolean endsTooSoon = demand.minFresh() >= 0 && left < demand.minFresh() * Head.SECOND;
    if (demand.noCache() || tooOld || endsTooSoon || !isOpenTo(demand, terms)) {
      return new Revalidate(left > 0 ? Reason.REQUEST : Reason.STALE);
    }
    if (left > 0 || isStaleWithin(demand.maxStale(), head, now)) {
      return SERVE;
    }
    return !limitsAge(demand) && isStaleWithin(terms.staleWhileRevalidate(), head, now)
        ? new ServeAndRefresh()
        : new Revalidate(Reason.STALE);
  }

  /** Whether the copy may stand in for an origin that answered with this status (RFC 5861). */
  static boolean despiteStatus(int status, Demand demand, Head head, long now) {
    boolean error = status == 500 || (status >= 502 && status <= 504);
    return error
        && standsIn(
            Math.max(head.terms().staleIfError(), demand.staleIfError()), demand, head, now);
  }

  /**
   * Whether the copy may stand in for an origin that cannot be reached (section 4.2.4). A {@code
   * stale-if-error} directive takes the place of the configured allowance, longer or shorter.
   */
  static boolean despiteSilence(Rules rules, Demand demand, Head head, long now) {
    long stated = Math.max(head.terms().staleIfError(), demand.staleIfError());
    if (stated >= 0) {
      return standsIn(stated, demand, head, now);
    }
    boolean insists = demand.noCache() || limitsAge(demand);
    return !insists && standsIn(rules.staleIfUnreachable().toSeconds(), demand, head, now);
  }

  /** A client that sets a limit of its own wants nothing staler than that (section 5.2.1). */
  private static boolean limitsAge(Demand demand) {
    return demand.maxAge() >= 0 || demand.minFresh() >= 0 || demand.maxStale() >= 0;
  }

  private static boolean standsIn(long allowance, Demand demand, Head head, long now) {
    return !head.terms().alwaysValidate()
        && isOpenTo(demand, head.terms())
        && isStaleWithin(allowance, head, now);
  }

  private static boolean isStaleWithin(long seconds, Head head, long now) {
    return seconds > 0
        && !head.terms().neverStale()
        && now - head.freshUntil() <= Math.min(seconds, Directives.FOREVER) * Head.SECOND;
  }

  private static boolean isOpenTo(Demand demand, Terms terms) {
    return !demand.authorized() || terms.openToAuthorized();
  }
}
