package covey.proxy.route;

import covey.cache.message.Headers;
import covey.cache.store.Ban;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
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
              + "|\\b(ban|tags?|[xy]keys?|ur[il]s?|prefix(es)?)\\b|^x-(content-type|location-id|pool)$");

  /** Such names that only prove who the sender is, or trace the request. */
  private static final Pattern NO_SELECTOR =
      Pattern.compile(
          "x-(datadog|original)-.*|.*purge-(key|debug)|.*-(token|secret|password|auth\\w*)");

  /** Literal text, then perhaps a dot and more text, and then "anything" or the end. */
  private static final Pattern SIMPLE_REGEX =
      Pattern.compile(
          "(?<start>(?:%1$s)*+)(?<dots>(?:%1$s|\\.(?!\\*))*+)(?:(?<rest>\\.\\*|\\(\\.\\*\\))\\$?|\\$)"
              .formatted("[^\\\\^$.|?*+()\\[\\]{}#]|\\\\[\\p{Punct}&&[^#]]"));

  private static final Set<String> METHODS = Set.of("PURGE", "BAN", "PURGEKEYS", "URIBAN");

  private final Map<String, Ban.Force> tags = new LinkedHashMap<>();
  private boolean regex;
  private boolean byTags;
  private boolean soft;

  private PurgeRequest() {}

  /** Whether a method is PURGE or one of its relatives, such as BAN, PURGEALL and SOFTPURGE. */
  public static boolean isPurge(String method) {
    String name = method.toUpperCase(Locale.ROOT);
    return name.contains("PURGE") || name.startsWith("BAN") || name.endsWith("BAN");
  }

  public static List<Ban> bans(Router router, ClientRequest clientRequest, boolean hasBody)
      throws ProxyError {
    String method = clientRequest.method();
    if (!METHODS.contains(method)) {
      throw new ProxyError(501, "Covey does not purge by this method." + CURE);
    }
    if (hasBody) {
      throw new ProxyError(400, "A purge cannot have a body." + CURE);
    }
    PurgeRequest purge = new PurgeRequest();
    Headers headers = clientRequest.headers();
    for (int i = 0; i < headers.size(); i++) {
      if (!purge.read(headers.name(i), headers.value(i), clientRequest.authority())) {
        throw new ProxyError(400, "Covey cannot purge by this " + headers.name(i) + "." + CURE);
      }
    }
    return purge.byTags || !purge.tags.isEmpty()
        ? purge.ofTags()
        : purge.ofUrl(method, router.url(clientRequest)).bans(router, purge.force(Ban.Force.HARD));
  }

  /** Takes note of a field, and tells whether all that it asks for can be done. */
  private boolean read(String field, String text, String authority) {
    String name = field.toLowerCase(Locale.ROOT).replace('_', '-');
    String value = text.toLowerCase(Locale.ROOT);
    if (PurgeTags.isField(name)) {
      Ban.Force force = name.equals(PurgeTags.SOFT_FIELD) ? Ban.Force.SOFT : Ban.Force.HARD;
      List<String> named = PurgeTags.of(name, text);
      named.forEach(tag -> tags.merge(tag, force, (a, b) -> a == b ? a : Ban.Force.HARD));
      return !named.isEmpty();
    }
    if (METHOD_FIELD.matcher(name).matches() && value.matches("regex|tags|exact|default")) {
      regex |= value.equals("regex");
      byTags |= value.equals("tags");
      return true;
    }
    if (SOFT_FIELD.matcher(name).matches() && value.matches("1|true|0|false")) {
      soft |= value.matches("1|true");
      return true;
    }
    return HOST_FIELD.matcher(name).matches()
        ? value.equalsIgnoreCase(authority)
        : !SELECTOR.matcher(name).find() || NO_SELECTOR.matcher(name).matches();
  }

  private Ban.Force force(Ban.Force usual) {
    return soft ? Ban.Force.SOFT : usual;
  }

  /** The URL says nothing here. Drupal and Magento name the cache's own address in it. */
  private List<Ban> ofTags() throws ProxyError {
    if (regex || tags.isEmpty()) {
      throw new ProxyError(400, "A purge by tags must list them, and have no regex." + CURE);
    }
    List<Ban> bans = new ArrayList<>();
    tags.forEach((tag, force) -> bans.add(new Ban(Ban.Scope.TAG, tag, force(force))));
    bans.add(
        Ban.forUnknownTags(
            force(tags.containsValue(Ban.Force.HARD) ? Ban.Force.HARD : Ban.Force.SOFT)));
    return bans;
  }

  private PurgeUrl ofUrl(String method, String url) throws ProxyError {
    PurgeUrl named = regex ? ofRegex(url) : PurgeUrl.parse(url, false);
    // To one configuration of Varnish, BAN / is the home page, and to the next it is every page.
    if (method.equals("PURGEKEYS") || (method.equals("BAN") && !regex && !named.isPrefix())) {
      throw new ProxyError(
          501, "This " + method + " names no tags. For one URL, send PURGE." + CURE);
    }
    return named;
  }

  /** WordPress escapes no dot. Whatever one stands for, it is within the prefix before it. */
  private static PurgeUrl ofRegex(String url) throws ProxyError {
    AbsoluteTarget target = AbsoluteTarget.parse(url);
    Matcher regex = SIMPLE_REGEX.matcher(target.rest());
    if (!regex.matches()) {
      throw new ProxyError(
          400, "A regex must be literal text and then .* or $, as /v1\\.2/.* is." + CURE);
    }
    String literal = regex.group("start").replaceAll("\\\\(.)", "$1");
    return new PurgeUrl(
        target.origin().url() + literal,
        regex.group("rest") != null || !regex.group("dots").isEmpty());
  }
}
