package covey.proxy.esi;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Splits a page into text and includes as it arrives (ESI 1.0, W3C Note of 2001). The result does
 * not depend on how the page is cut into pieces. Each character stands for one byte.
 *
 * <p>As in Varnish, nothing counts inside an ordinary comment or a CDATA section. Other ESI tags,
 * and tags that never end, stay text.
 */
final class EsiParser {
  static final int LONGEST_TAG = 8192;

  private static final String ESI_COMMENT = "<!--esi";
  private static final String COMMENT = "<!--";
  private static final String COMMENT_END = "-->";
  private static final String CDATA = "<![CDATA[";
  private static final Pattern NAME = Pattern.compile("</?esi:(include|remove|comment)[\\s/>]");
  private static final Pattern ATTRIBUTE =
      Pattern.compile("\\s([\\w:-]++)\\s*+=\\s*+(?:\"([^\"]*+)\"|'([^']*+)'|([^\\s>]++))");
  private static final Pattern ENTITY = Pattern.compile("&(amp|lt|gt|quot|apos|#0?38|#0?39);");

  /** A part of a page. */
  sealed interface Token {}

  record Text(String text) implements Token {}

  /** The source is empty if the tag names none. */
  record Include(String src, @Nullable String alt, boolean continueOnError) implements Token {}

  private final List<Token> tokens = new ArrayList<>();
  private final StringBuilder text = new StringBuilder();

  /** What cannot be told apart before more has come. */
  private String input = "";

  private int at;
  private boolean ended;
  private boolean inEsiComment;
  private boolean removing;

  /** What ends the comment or the section that is being copied unread; null outside one. */
  private @Nullable String verbatimUntil;

  private boolean foundMarkup;

  /** Takes the next piece, and returns the tokens that it completes. */
  List<Token> parse(String piece, boolean last) {
    input = input.substring(at) + piece;
    at = 0;
    ended = last;
    boolean more = true;
    while (more && at < input.length()) {
      more = verbatimUntil == null ? step() : copyUntil(verbatimUntil);
    }
    endText();
    List<Token> result = List.copyOf(tokens);
    tokens.clear();
    return result;
  }

  /** Whether the page so far differs from its tokens' text. */
  boolean foundMarkup() {
    return foundMarkup;
  }

  /** Each of the steps returns false if it needs more input. */
  private boolean step() {
    int next = at;
    while (next < input.length()
        && input.charAt(next) != '<'
        && !(inEsiComment && input.charAt(next) == '-')) {
      next++;
    }
    if (next > at) {
      return copy(next - at);
    }
    if (isUndecided(ESI_COMMENT)
        || isUndecided(CDATA)
        || isUndecided(COMMENT_END)
        || isUndecided("<esi:")
        || isUndecided("</esi:")) {
      return false;
    }
    if (input.startsWith("<esi:", at) || input.startsWith("</esi:", at)) {
      return tag();
    }
    if (inEsiComment
        ? input.startsWith(COMMENT_END, at)
        : !removing && input.startsWith(ESI_COMMENT, at)) {
      at += (inEsiComment ? COMMENT_END : ESI_COMMENT).length();
      inEsiComment = !inEsiComment;
      foundMarkup = true;
      return true;
    }
    if (!removing && !inEsiComment && input.startsWith(COMMENT, at)) {
      verbatimUntil = COMMENT_END;
    } else if (!removing && input.startsWith(CDATA, at)) {
      verbatimUntil = "]]>";
    }
    return copy(1);
  }

  private boolean isUndecided(String marker) {
    int left = input.length() - at;
    return !ended && left < marker.length() && input.regionMatches(at, marker, 0, left);
  }

  private boolean copyUntil(String marker) {
    int found = input.indexOf(marker, at);
    if (found >= 0) {
      verbatimUntil = null;
      return copy(found + marker.length() - at);
    }
    copy(Math.max(0, input.length() - at - (ended ? 0 : marker.length() - 1)));
    return false;
  }

  private boolean copy(int count) {
    if (!removing) {
      text.append(input, at, at + count);
    }
    at += count;
    return true;
  }

  private boolean tag() {
    int end = endOfTag();
    if (end == input.length() && end - at < LONGEST_TAG && !ended) {
      return false;
    }
    if (end == input.length() || input.charAt(end) != '>') {
      return copy(1);
    }
    String tag = input.substring(at, end + 1);
    Matcher name = NAME.matcher(tag);
    if (!name.lookingAt()) {
      return copy(1);
    }
    at = end + 1;
    foundMarkup = true;
    boolean opens = !tag.startsWith("</");
    if (name.group(1).equals("remove")) {
      removing = opens && (removing || !tag.endsWith("/>"));
    } else if (name.group(1).equals("include") && opens && !removing) {
      endText();
      tokens.add(include(tag));
    }
    return true;
  }

  /** Where the tag closes or proves to be none; the end of the input if neither. */
  private int endOfTag() {
    char quote = 0;
    int limit = Math.min(input.length(), at + LONGEST_TAG - 1);
    for (int i = at + 1; i < limit; i++) {
      char c = input.charAt(i);
      if (quote != 0) {
        quote = c == quote ? 0 : quote;
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else if (c == '>' || c == '<') {
        return i;
      }
    }
    return limit == input.length() ? limit : at;
  }

  private static Include include(String tag) {
    Map<String, String> values = new HashMap<>();
    Matcher attribute =
        ATTRIBUTE.matcher(tag.substring(0, tag.length() - (tag.endsWith("/>") ? 2 : 1)));
    while (attribute.find()) {
      String quoted = attribute.group(2) == null ? attribute.group(3) : attribute.group(2);
      values.putIfAbsent(attribute.group(1), decoded(quoted == null ? attribute.group(4) : quoted));
    }
    return new Include(
        values.getOrDefault("src", ""),
        values.get("alt"),
        "continue".equals(values.get("onerror")));
  }

  private static String decoded(String value) {
    return ENTITY
        .matcher(value)
        .replaceAll(
            entity ->
                switch (entity.group(1)) {
                  case "lt" -> "<";
                  case "gt" -> ">";
                  case "quot" -> "\"";
                  case "apos", "#39", "#039" -> "'";
                  default -> "&";
                });
  }

  private void endText() {
    if (text.length() > 0) {
      tokens.add(new Text(text.toString()));
      text.setLength(0);
    }
  }
}
