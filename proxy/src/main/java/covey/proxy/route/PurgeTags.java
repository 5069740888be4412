package covey.proxy.route;

import covey.cache.http.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The tags that a field of a purge names. Plug-ins write them for Varnish to match as an
 * expression, so each plug-in's way of listing whole tags is read, and any other expression is not.
 */
final class PurgeTags {
  static final String SOFT_FIELD = "xkey-softpurge";
  private static final String MAGENTO_FIELD = "x-magento-tags-pattern";

  /** Varnish's xkey module takes words as they are. */
  private static final Set<String> LITERAL_FIELDS = Set.of("xkey", "xkey-purge", SOFT_FIELD);

  /** Drupal's purgers, and Proxy Cache Purge for WordPress. */
  private static final Set<String> LIST_FIELDS =
      Set.of("cache-tags", "purge-cache-tags", "x-cache-tags", "x-cache-tags-pattern");

  /** A dot is none of them: Drupal's tags are full of dots, and nobody escapes those. */
  private static final Pattern OPERATOR = Pattern.compile("[\\\\^$*+?()\\[\\]{}]");

  /** One of the alternatives in {@code ((^|,)a(,|$))|((^|,)b(,|$))}. */
  private static final Pattern ALTERNATIVE =
      Pattern.compile("\\G\\(\\(\\^\\|,\\)([^|]*)\\(,\\|\\$\\)\\)(?:\\|(?!\\z)|\\z)");

  private static final Pattern ESCAPE = Pattern.compile("\\\\(\\p{Punct})");

  private PurgeTags() {}

  /** Takes a name in lower case. */
  static boolean isField(String name) {
    return LITERAL_FIELDS.contains(name)
        || LIST_FIELDS.contains(name)
        || name.equals(MAGENTO_FIELD);
  }

  /** None if the value is empty, or is anything but a list of whole tags. */
  static List<String> of(String name, String value) {
    if (LITERAL_FIELDS.contains(name)) {
      return Tags.in(value);
    }
    return name.equals(MAGENTO_FIELD) ? ofMagento(value) : ofList(value);
  }

  /** Some purgers put a bar between tags, and others allow one inside a tag. */
  private static List<String> ofList(String value) {
    List<String> tags = new ArrayList<>(Tags.in(value.replace('|', ' ')));
    if (tags.isEmpty() || OPERATOR.matcher(value).find()) {
      return List.of();
    }
    Tags.in(value).stream().filter(word -> word.contains("|")).forEach(tags::add);
    return tags;
  }

  private static List<String> ofMagento(String pattern) {
    if (pattern.equals(".*")) {
      return List.of(Tags.ALL_OF_MAGENTO);
    }
    List<String> tags = new ArrayList<>();
    Matcher alternative = ALTERNATIVE.matcher(pattern);
    int end = 0;
    while (alternative.find()) {
      String tag = alternative.group(1);
      if (OPERATOR.matcher(ESCAPE.matcher(tag).replaceAll("")).find()) {
        return List.of();
      }
      tags.addAll(Tags.in(ESCAPE.matcher(tag).replaceAll("$1")));
      end = alternative.end();
    }
    return end == pattern.length() ? tags : List.of();
  }
}
