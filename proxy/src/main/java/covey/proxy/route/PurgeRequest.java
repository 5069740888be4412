package covey.proxy.route;

import covey.cache.message.Headers;
import covey.cache.store.Ban;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads what a sender of purges means. No standard says, so senders follow the configurations that
 * are common for Varnish, nginx and Fastly. What is not understood is refused: its sender would
 * otherwise believe that pages are gone.
 */
public final class PurgeRequest {
  private static final String CURE = " Use covey purge or /api/purge, by URL, prefix or tag.";

  private static final Pattern METHOD_FIELD = Pattern.compile("(x-)?(vc-)?purge-(method|type)");
  private static final Pattern SOFT_FIELD =
      Pattern.compile("(x-|fastly-)?(soft-?purge|purge-soft)");
  private static final Pattern HOST_FIELD = Pattern.compile("x-(vc-)?(purge-|ban-)?host");

  /** Names of fields that choose what to purge, as X-Purge-Regex, xkey and Cache-Tags do. */
  private static final Pattern SELECTOR =
      Pattern.compile(
          "purge|invalidat|regex|pattern|wildcard|surrogate-key|^keys?$"
              + "|\\b(ban|tags?|[xy]keys?|ur[il]s?|prefix(es)?)\\b|^x-(content-type|location-id)$");

  /** Such names that only prove who the sender is, or trace the request. */
  private static final Pattern NO_SELECTOR =
      Pattern.compile(
          "x-(datadog|original)-.*|.*purge-(key|debug)|.*-(token|secret|password|auth\\w*)");

  /** Literal text, and then "anything" or the end. */
  private static final Pattern SIMPLE_REGEX =
      Pattern.compile(
          "((?:[^\\\\^$.|?*+()\\[\\]{}#]|\\\\[\\p{Punct}&&[^#]])*+)"
              + "(?:(\\.\\*|\\(\\.\\*\\))\\$?|\\$)");

  private PurgeRequest() {}

  /** Whether a method is PURGE or one of its relatives, such as BAN, PURGEALL and SOFTPURGE. */
  public static boolean isPurge(String method) {
    String name = method.toUpperCase(Locale.ROOT);
    return name.contains("PURGE") || name.startsWith("BAN") || name.endsWith("BAN");
  }

  public static List<Ban> bans(Router router, ClientRequest clientRequest, boolean hasBody)
      throws ProxyError {
    if (!clientRequest.method().equals("PURGE")) {
      throw new ProxyError(501, "The only method that purges is PURGE." + CURE);
    }
    if (hasBody) {
      throw new ProxyError(400, "A PURGE cannot have a body." + CURE);
    }
    Headers headers = clientRequest.headers();
    boolean regex = false;
    boolean soft = false;
    for (int i = 0; i < headers.size(); i++) {
      String name = headers.name(i).toLowerCase(Locale.ROOT).replace('_', '-');
      String value = headers.value(i).toLowerCase(Locale.ROOT);
      if (METHOD_FIELD.matcher(name).matches() && value.matches("regex|exact|default")) {
        regex |= value.equals("regex");
      } else if (SOFT_FIELD.matcher(name).matches() && value.matches("1|true|0|false")) {
        soft |= value.matches("1|true");
      } else if (HOST_FIELD.matcher(name).matches()
          ? !value.equalsIgnoreCase(clientRequest.authority())
          : SELECTOR.matcher(name).find() && !NO_SELECTOR.matcher(name).matches()) {
        throw new ProxyError(400, "Covey cannot purge by this " + headers.name(i) + "." + CURE);
      }
    }
    String url = router.url(clientRequest);
    return (regex ? ofRegex(url) : PurgeUrl.parse(url, false))
        .bans(router, soft ? Ban.Force.SOFT : Ban.Force.HARD);
  }

  private static PurgeUrl ofRegex(String url) throws ProxyError {
    AbsoluteTarget target = AbsoluteTarget.parse(url);
    Matcher regex = SIMPLE_REGEX.matcher(target.rest());
    if (!regex.matches()) {
      throw new ProxyError(
          400, "A regex must be literal text and then .* or $, as /v1\\.2/.* is." + CURE);
    }
    String literal = regex.group(1).replaceAll("\\\\(.)", "$1");
    return new PurgeUrl(target.origin().url() + literal, regex.group(2) != null);
  }
}
