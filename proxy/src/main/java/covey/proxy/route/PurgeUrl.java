package covey.proxy.route;

import covey.cache.message.KeySuffix;
import covey.cache.store.Ban;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The objects that a purge names by a whole URL, with one character for each byte.
 *
 * @param isPrefix whether every URL that begins so is meant
 */
public record PurgeUrl(String url, boolean isPrefix) {
  /** The wildcard of nginx's purge module and of most CDNs, or that of a regular expression. */
  private static final Pattern FINAL_WILDCARD = Pattern.compile("\\.?\\*\\z");

  /**
   * Reads a final wildcard as a prefix, and refuses one elsewhere in the path, where taking it
   * literally would remove nothing. In a query an asterisk is common, and stands for itself.
   */
  public static PurgeUrl parse(String text, boolean isPrefix) throws ProxyError {
    String url = text.replaceFirst("(?s)#.*", "");
    String literal = FINAL_WILDCARD.matcher(url).replaceFirst("");
    if (Targets.path(literal).contains("*")) {
      throw new ProxyError(
          400,
          "A wildcard can only end a URL. Percent-encode an asterisk, or use covey purge --prefix.");
    }
    return new PurgeUrl(literal, isPrefix || literal.length() < url.length());
  }

  /** Covers each spelling that a route serves, and refuses if there is none. */
  public List<Ban> bans(Router router, Ban.Force force) throws ProxyError {
    Set<String> subjects = new LinkedHashSet<>();
    List<ProxyError> refusals = new ArrayList<>();
    for (String spelling : Spellings.of(url)) {
      try {
        subjects.addAll(isPrefix ? router.keyPrefixes(spelling) : router.keys(spelling));
      } catch (ProxyError refusal) {
        refusals.add(refusal);
      }
    }
    if (subjects.isEmpty()) {
      throw refusals.get(0);
    }
    Ban.Scope scope = isPrefix ? Ban.Scope.PREFIX : Ban.Scope.KEY;
    List<Ban> bans = new ArrayList<>();
    for (String subject : subjects) {
      bans.add(new Ban(scope, subject, force));
      if (!isPrefix && router.suffixesKeys()) {
        bans.add(new Ban(Ban.Scope.PREFIX, KeySuffix.prefixOf(subject), force));
      }
    }
    return bans;
  }
}
