package covey.cache.http;

import covey.cache.message.Headers;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The directives of one {@code Cache-Control} or {@code CDN-Cache-Control} field. */
final class Directives {
  static final long ABSENT = -1;

  /** Larger numbers of seconds count as this one (RFC 9111 section 1.2.2). */
  static final long FOREVER = 1L << 31;

  private static final Directives NONE = new Directives(Map.of());
  private static final Set<String> TIMED =
      Set.of("max-age", "s-maxage", "stale-while-revalidate", "stale-if-error");
  private static final Set<String> QUALIFIED = Set.of("private", "no-cache");
  private static final List<String> PROHIBITIONS =
      List.of("no-store", "private", "no-cache", "must-revalidate", "proxy-revalidate");
  private static final String KEY = "[a-z*][a-z0-9_.*-]*+";
  private static final String ITEM =
      "(?:-?\\d{1,15}(?:\\.\\d{1,3})?|\"(?:[ !#-\\[\\]-~]|\\\\[\"\\\\])*+\"|\\?[01]"
          + "|[A-Za-z*][\\w!#$%&'*+.^`|~:/-]*+|:[A-Za-z0-9+/=]*+:|\\([^()]*+\\))";
  private static final Pattern MEMBER =
      Pattern.compile("(" + KEY + ")(?:=(" + ITEM + "))?(?:; *" + KEY + "(?:=" + ITEM + ")?)*+");

  /** Arguments by lower-case name, unquoted; empty where there is none. */
  private final Map<String, String> arguments;

  private Directives(Map<String, String> arguments) {
    this.arguments = arguments;
  }

  /** Reads {@code Cache-Control}. Of a repeated directive the first counts (section 4.2.1). */
  static Directives of(Headers headers) {
    List<String> members = headers.list("Cache-Control");
    if (members.isEmpty()) {
      return NONE;
    }
    Map<String, String> arguments = new HashMap<>();
    for (String member : members) {
      int equals = member.indexOf('=');
      String name = (equals < 0 ? member : member.substring(0, equals)).toLowerCase(Locale.ROOT);
      String argument = equals < 0 ? "" : member.substring(equals + 1);
      if (!isToken(name) || !(equals < 0 || isToken(argument) || isQuoted(argument))) {
        salvage(member.toLowerCase(Locale.ROOT), arguments);
      } else if (QUALIFIED.contains(name)) {
        // Repeats add up, and the form that covers the whole response wins.
        arguments.merge(
            name, fieldList(argument), (a, b) -> a.isEmpty() || b.isEmpty() ? "" : a + "," + b);
      } else {
        arguments.putIfAbsent(name, unquote(argument));
      }
    }
    return new Directives(arguments);
  }

  /**
   * Takes the strictest reading of a malformed member, such as {@code max-age=60; private}: what it
   * forbids holds, and the times it names are zero.
   */
  private static void salvage(String member, Map<String, String> arguments) {
    PROHIBITIONS.stream().filter(member::contains).forEach(name -> arguments.put(name, ""));
    TIMED.stream().filter(member::contains).forEach(name -> arguments.putIfAbsent(name, "0"));
  }

  /** The quoted names, or else none, so that {@code private=true} covers the whole response. */
  private static String fieldList(String argument) {
    List<String> names = isQuoted(argument) ? Headers.split(unquote(argument)) : List.of();
    return names.stream().allMatch(Directives::isToken) ? String.join(",", names) : "";
  }

  /**
   * Reads {@code CDN-Cache-Control}, a structured dictionary. One that is empty or malformed counts
   * as missing (RFC 9213 section 2.1).
   */
  static @Nullable Directives targeted(Headers headers) {
    Map<String, String> arguments = new HashMap<>();
    for (String text : headers.list("CDN-Cache-Control")) {
      Matcher member = MEMBER.matcher(text);
      if (!member.matches()) {
        return null;
      }
      String name = member.group(1);
      String value = member.group(2) == null ? "?1" : member.group(2);
      if (TIMED.contains(name) && digits(value) == ABSENT) {
        return null;
      }
      if (value.equals("?0")) {
        arguments.remove(name);
      } else if (QUALIFIED.contains(name)) {
        arguments.put(name, fieldList(value));
      } else {
        arguments.put(name, value.equals("?1") ? "" : unquote(value));
      }
    }
    return arguments.isEmpty() ? null : new Directives(arguments);
  }

  boolean has(String name) {
    return arguments.containsKey(name);
  }

  /** Whether the directive is there and has no argument. */
  boolean hasBare(String name) {
    return fields(name).isEmpty() && has(name);
  }

  /** The field names in the argument of {@code private} or {@code no-cache}. */
  List<String> fields(String name) {
    return Headers.split(arguments.getOrDefault(name, ""));
  }

  /** The argument as seconds, or {@link #ABSENT}. A malformed one is 0, which errs toward stale. */
  long seconds(String name) {
    String argument = arguments.get(name);
    return argument == null ? ABSENT : Math.max(0, digits(argument));
  }

  /**
   * A non-negative integer, at most {@link #FOREVER}, or {@link #ABSENT} if the text is not one.
   */
  static long digits(String text) {
    long value = 0;
    for (int i = 0; i < text.length(); i++) {
      char digit = text.charAt(i);
      if (digit < '0' || digit > '9') {
        return ABSENT;
      }
      value = Math.min(FOREVER, value * 10 + (digit - '0'));
    }
    return text.isEmpty() ? ABSENT : value;
  }

  /** RFC 9110 section 5.6.2. */
  static boolean isToken(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c <= ' ' || c > '~' || "\"(),/:;<=>?@[\\]{}".indexOf(c) >= 0) {
        return false;
      }
    }
    return !text.isEmpty();
  }

  /** Whether the text is exactly one quoted string (RFC 9110 section 5.6.4). */
  private static boolean isQuoted(String text) {
    int end = 1;
    while (end < text.length() && text.charAt(end) != '"') {
      end += text.charAt(end) == '\\' ? 2 : 1;
    }
    return text.startsWith("\"") && end == text.length() - 1;
  }

  private static String unquote(String argument) {
    return isQuoted(argument)
        ? argument.substring(1, argument.length() - 1).replace("\\", "")
        : argument;
  }
}
