package covey.proxy.route;

import covey.cache.http.Invalidation;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;

/** Readings of a request's path and query. None of them changes what an origin is asked. */
public final class Targets {
  /** A {@code ..} segment in any spelling that some server takes for one. */
  private static final Pattern PARENT =
      Pattern.compile(
          "(?i)(?:[/\\\\]|%(?:25){0,3}(?:2f|5c))(?:\\.|%(?:25){0,3}2e|%u002e|%c0%ae){2}"
              + "(?:$|[/\\\\;#]|%(?:25){0,3}(?:2f|5c|3b|00|09|20))");

  private static final Pattern UNRESERVED =
      Pattern.compile("(?i)%(2[de]|3[0-9]|[46][1-9a-f]|[57][0-9a]|5f|7e)");
  private static final Pattern IDLE_SEGMENT = Pattern.compile("/\\.?(?=/)");

  private Targets() {}

  /** The path and query of a target that may be a whole URL; or {@code *} for OPTIONS. */
  static String local(String method, String target) throws ProxyError {
    return target.startsWith("/") || (target.equals("*") && method.equals("OPTIONS"))
        ? target
        : AbsoluteTarget.parse(target).forOrigin(method);
  }

  public static String path(String target) {
    int query = target.indexOf('?');
    return query < 0 ? target : target.substring(0, query);
  }

  static boolean climbs(String target) {
    return (target.contains("..") || target.indexOf('%') >= 0)
        && PARENT.matcher(path(target)).find();
  }

  static void requireNoClimb(String target) throws ProxyError {
    if (climbs(target)) {
      throw new ProxyError(400, "The path must have no '..' segment.");
    }
  }

  /** Whether the target is the prefix, or continues it with a new segment or a query. */
  static boolean isBelow(String prefix, String target) {
    return target.startsWith(prefix)
        && (target.length() == prefix.length()
            || "/?#".indexOf(target.charAt(prefix.length())) >= 0);
  }

  /** RFC 3986 section 6.2.2.2. */
  static String withoutNeedlessEscapes(String text) {
    return text.indexOf('%') < 0
        ? text
        : UNRESERVED
            .matcher(text)
            .replaceAll(escape -> Character.toString(Integer.parseInt(escape.group(1), 16)));
  }

  /** Percent-encodes the chosen bytes. */
  static String escaped(String text, IntPredicate chosen) {
    StringBuilder result = new StringBuilder();
    text.chars().forEach(c -> result.append(chosen.test(c) ? "%%%02X".formatted(c) : (char) c));
    return result.toString();
  }

  /** The path without needless escapes, and without empty, {@code .} and {@code ..} segments. */
  static String plainPath(String target) {
    String path = withoutNeedlessEscapes(path(target));
    boolean climbs = climbs(target);
    path = climbs ? withSlashesDecoded(path) : path;
    path =
        path.contains("//") || path.contains("/./")
            ? IDLE_SEGMENT.matcher(path).replaceAll("")
            : path;
    return climbs ? Invalidation.withoutDots(path) : path;
  }

  static String withSlashesDecoded(String path) {
    return path.replaceAll("(?i)%2f|%5c|\\\\", "/");
  }
}
