package covey.cache.http;

import covey.cache.message.Headers;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What an application tells the cache in front of it, and no browser: nginx's {@code
 * X-Accel-Expires}, and {@code Surrogate-Control} (W3C, Edge Architecture Specification 1.0).
 */
final class SurrogateDirectives {
  /** A directive that ends in another device token is for another surrogate (section 2.3). */
  private static final Pattern TARGETED = Pattern.compile("(.*);\\s*([a-z][\\w.-]*)");

  private static final String DEVICE_TOKEN = "covey";

  /** A second number is a time for which the copy may be stale (section 4.2.3). */
  private static final Pattern MAX_AGE = Pattern.compile("max-age=\"?(\\d+)(\\+\\d+)?\"?");

  private static final Pattern NO_STORE = Pattern.compile("\\bno-store(?!-remote)");
  private static final Pattern TIME = Pattern.compile("@\\d{1,18}");

  private SurrogateDirectives() {}

  static boolean forbidStoring(Headers response) {
    for (String seconds : response.list("X-Accel-Expires")) {
      if (Directives.digits(seconds) == 0) {
        return true;
      }
    }
    for (String member : response.list("Surrogate-Control")) {
      String directive = member.toLowerCase(Locale.ROOT);
      String target = target(directive);
      // In "max-age=60; no-store" the semicolon is a slip.
      boolean applies =
          target.isEmpty() || target.equals(DEVICE_TOKEN) || target.equals("no-store");
      if (applies && NO_STORE.matcher(directive).find()) {
        return true;
      }
    }
    return false;
  }

  /**
   * In seconds, or {@link Directives#ABSENT}. A malformed one is 0, which errs toward stale.
   *
   * @param date the response's, in seconds since 1970
   */
  static long lifetime(Headers response, long date) {
    String expires = response.first("X-Accel-Expires");
    if (expires == null) {
      return maxAge(response);
    }
    long seconds =
        TIME.matcher(expires).matches()
            ? Long.parseLong(expires.substring(1)) - date
            : Directives.digits(expires);
    return Math.max(0, Math.min(Directives.FOREVER, seconds));
  }

  /** One that names this surrogate comes before one that names none. */
  private static long maxAge(Headers response) {
    long forAll = Directives.ABSENT;
    for (String member : response.list("Surrogate-Control")) {
      String directive = member.toLowerCase(Locale.ROOT);
      if (directive.startsWith("max-age")) {
        Matcher age = MAX_AGE.matcher(directive.split(";", -1)[0].strip());
        long seconds = age.matches() ? Directives.digits(age.group(1)) : 0;
        String target = target(directive);
        if (target.equals(DEVICE_TOKEN)) {
          return seconds;
        }
        forAll = target.isEmpty() && forAll == Directives.ABSENT ? seconds : forAll;
      }
    }
    return forAll;
  }

  private static String target(String directive) {
    Matcher targeted = TARGETED.matcher(directive);
    return targeted.matches() ? targeted.group(2) : "";
  }
}
