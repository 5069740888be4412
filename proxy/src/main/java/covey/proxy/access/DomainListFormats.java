package covey.proxy.access;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringTokenizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the names in a line of a plain list, a hosts file, or a list for Adblock or a resolver. */
final class DomainListFormats {
  private static final String SEPARATORS = " \t\u00a0\f,\"'";

  /** Other options make a rule depend on the page, or on the kind of its resource. */
  private static final Pattern ADBLOCK =
      Pattern.compile(
          "\\|\\|([^^|/$]++)\\^\\|?(?:\\$(?:(?:important|all|doc|document)(?:,|$)){1,4})?");

  /** Such as {@code example.org##.banner}, which hides a part of a page and blocks no site. */
  private static final Pattern COSMETIC = Pattern.compile("[^\\s#]++#[@?$%]{0,3}#");

  private static final String NOWHERE = "0|0\\.0\\.0\\.0|127(?:\\.\\d{1,3}){3}|[0:]*:[01]?";
  private static final Pattern SINKHOLE = Pattern.compile(NOWHERE);
  private static final Pattern ADDRESS =
      Pattern.compile(
          "0|\\d{1,3}(?:\\.\\d{1,3}){3}|\\p{XDigit}*:\\p{XDigit}*:[\\p{XDigit}:.]*(?:%\\w+)?");
  private static final Pattern OWN_NAME = Pattern.compile("(?i)localhost\\d?\\.localdomain\\d?");
  private static final Pattern DNSMASQ =
      Pattern.compile("(?:address|server|local)=/(\\S+)/(?:#|" + NOWHERE + ")?(?:\\s++#.*)?");
  private static final Pattern UNBOUND_BLOCK =
      Pattern.compile("(?:always_)?(?:nxdomain|nodata|null|refuse|deny)|static|redirect");
  private static final Pattern RPZ_BLOCK = Pattern.compile("(?i)\\*?\\.|rpz-drop\\.");

  /** One label alone stands for a whole top-level domain, so "Forbidden" or "404" must not pass. */
  private static final Pattern LABEL = Pattern.compile("\\p{Ll}\\P{Lu}*|\\p{Lu}\\P{Ll}*|.*:.*:.*");

  private DomainListFormats() {}

  /**
   * The names as they are written: none for a comment or a header, and null for a line that is in
   * none of the formats, or is about something else than whole domains.
   */
  static @Nullable List<String> names(String line) {
    if (line.isEmpty() || "#!;".indexOf(line.charAt(0)) >= 0 || line.startsWith("//")) {
      return List.of();
    }
    if (line.startsWith("||")) {
      Matcher rule = ADBLOCK.matcher(line);
      return rule.lookingAt() && words(line.substring(rule.end())).isEmpty()
          ? List.of(rule.group(1))
          : null;
    }
    if (line.contains("=/")) {
      Matcher option = DNSMASQ.matcher(line);
      if (option.matches()) {
        return List.of(option.group(1).split("/"));
      }
    }
    return line.indexOf('#') > 0 && COSMETIC.matcher(line).lookingAt() ? null : names(words(line));
  }

  private static @Nullable List<String> names(List<String> words) {
    if (words.isEmpty() || words.get(0).equals("server:")) {
      return List.of();
    }
    String first = words.get(0);
    if (words.size() == 1) {
      return first.contains(".") || LABEL.matcher(first).matches() ? words : null;
    }
    String last = words.get(words.size() - 1);
    if (first.equals("local-zone:") || first.equals("local-data:")) {
      Pattern blocks = first.equals("local-zone:") ? UNBOUND_BLOCK : SINKHOLE;
      return blocks.matcher(last).matches() ? words.subList(1, 2) : null;
    }
    boolean usual = first.equals("0.0.0.0") || first.equals("127.0.0.1");
    if (usual || ADDRESS.matcher(first).matches()) {
      List<String> names = new ArrayList<>(words.subList(1, words.size()));
      names.removeIf(DomainListFormats::isOwnName);
      return usual || names.isEmpty() || SINKHOLE.matcher(first).matches() ? names : null;
    }
    if (words.get(words.size() - 2).equalsIgnoreCase("CNAME")) {
      return RPZ_BLOCK.matcher(last).matches() ? List.of(first) : null;
    }
    if (isZoneHeader(words)) {
      return List.of();
    }
    return words.stream().allMatch(word -> word.contains(".")) ? words : null;
  }

  /** What a hosts file says of the machine itself, such as localhost and ip6-allnodes. */
  private static boolean isOwnName(String name) {
    return !name.contains(".")
        || name.equals("0.0.0.0")
        || (name.regionMatches(true, 0, "localhost", 0, 9) && OWN_NAME.matcher(name).matches());
  }

  private static boolean isZoneHeader(List<String> words) {
    return List.of("$TTL", "$ORIGIN").contains(words.get(0).toUpperCase(Locale.ROOT))
        || words.contains("SOA")
        || words.contains("NS");
  }

  /** Those before a comment. */
  private static List<String> words(String line) {
    int end = 0;
    while (end < line.length() && line.charAt(end) != '#' && line.charAt(end) != ';') {
      end++;
    }
    List<String> words = new ArrayList<>(2);
    StringTokenizer tokens = new StringTokenizer(line.substring(0, end), SEPARATORS);
    while (tokens.hasMoreTokens()) {
      String word = tokens.nextToken();
      if (word.startsWith("!") || word.startsWith("//")) {
        break;
      }
      words.add(word);
    }
    return words;
  }
}
