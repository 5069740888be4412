package covey.proxy.route;

import covey.cache.http.Invalidation;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;

/**
 * The ways in which clients write one URL (RFC 3986 section 6.2). A key keeps its client's
 * spelling, since an origin may tell them apart, so a purge has to name each. A URL has one
 * character for each byte.
 */
final class Spellings {
  /** Some clients and frameworks escape these, and others do not. */
  private static final String ESCAPED_BY_SOME = "~!*'()[]{}|^`\"<>";

  /** Every member is sent a purge and keeps it, so the spellings of a long target are cut short. */
  private static final int MOST_CHARACTERS = 64 * 1024;

  private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

  private Spellings() {}

  /** The first is the URL as it was given, less its fragment. */
  static List<String> of(String url) throws ProxyError {
    int fragment = url.indexOf('#');
    AbsoluteTarget given = AbsoluteTarget.parse(fragment < 0 ? url : url.substring(0, fragment));
    List<String> targets = ofTarget(given.rest());
    return ofOrigin(given.origin()).stream()
        .flatMap(origin -> targets.stream().map(origin::concat))
        .toList();
  }

  /** A site behind a TLS terminator has its pages stored under http, and knows them by https. */
  private static Set<String> ofOrigin(Origin origin) {
    Set<String> spellings = new LinkedHashSet<>(List.of(origin.url()));
    String host = origin.name();
    String port = origin.port() == 80 || origin.port() == 443 ? "" : ":" + origin.port();
    boolean isName = Network.literal(origin.host()) == null;
    for (String name : isName ? List.of(host, host + ".") : List.of(host)) {
      spellings.add("http://" + name + port);
      spellings.add("https://" + name + port);
    }
    return spellings;
  }

  private static List<String> ofTarget(String given) {
    Set<String> spellings = new LinkedHashSet<>(List.of(given));
    String normal = withoutDotSegments(Targets.withoutNeedlessEscapes(given));
    IntPredicate beyondAscii = c -> c > 0x7F;
    IntPredicate optional = c -> ESCAPED_BY_SOME.indexOf(c) >= 0;
    for (String text :
        List.of(Targets.escaped(normal, beyondAscii), unescaped(normal, beyondAscii))) {
      for (String each :
          List.of(text, unescaped(text, optional), Targets.escaped(text, optional))) {
        spellings.add(ESCAPE.matcher(each).replaceAll(e -> e.group().toUpperCase(Locale.ROOT)));
        spellings.add(ESCAPE.matcher(each).replaceAll(e -> e.group().toLowerCase(Locale.ROOT)));
      }
    }
    return spellings.stream().limit(1 + MOST_CHARACTERS / given.length()).toList();
  }

  private static String unescaped(String text, IntPredicate chosen) {
    return ESCAPE
        .matcher(text)
        .replaceAll(
            escape -> {
              int c = Integer.parseInt(escape.group().substring(1), 16);
              return chosen.test(c) ? Character.toString(c) : escape.group();
            });
  }

  /** The last segment stays: in a prefix, a dot there is the start of a name. */
  private static String withoutDotSegments(String target) {
    int last = Targets.path(target).lastIndexOf('/') + 1;
    return Invalidation.withoutDots(target.substring(0, last)) + target.substring(last);
  }
}
