package covey.proxy.rule;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A regular expression in RE2's syntax, which is searched for in linear time. */
public final class Expression {
  private static final int LONGEST = 4096;
  private static final int MOST_STATES = 20_000;

  private final Pattern pattern;

  /** Text that every match holds. Looking for it is many times quicker than a search. */
  private final String required;

  /** Throws {@link IllegalArgumentException} with a sentence that quotes the text. */
  public Expression(String text) {
    if (text.length() > LONGEST || repetitions(text) > MOST_STATES) {
      throw new IllegalArgumentException("the expression is too large: split it into several");
    }
    try {
      pattern = Pattern.compile(text);
    } catch (PatternSyntaxException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not an RE2 expression: " + e.getDescription(), e);
    }
    required = longestLiteral(text);
  }

  /**
   * Among the characters outside all groups. Empty if the expression has any doubtful construct.
   */
  private static String longestLiteral(String text) {
    String rest = text.replaceAll("\\\\\\.", "\0");
    if (Pattern.compile("\\(\\?[^:]|\\\\[^dwsb]|\\[\\^?]|\\[:").matcher(rest).find()) {
      return "";
    }
    rest = rest.replaceAll("\\\\.|\\[[^]]*]|\\.", " ");
    for (String before = ""; !before.equals(rest); rest = rest.replaceAll("\\([^()]*\\)", " ")) {
      before = rest;
    }
    return rest.contains("|")
        ? ""
        : Stream.of(rest.replaceAll(".?(\\{[^}]*}|[*?+{])+", " ").split("[ ^$]"))
            .max(Comparator.comparing(String::length))
            .orElse("")
            .replace('\0', '.');
  }

  /** The library unrolls counted repetitions, and those of groups multiply without a limit. */
  private static double repetitions(String text) {
    double product = 1;
    double longest = 1;
    var counts = Pattern.compile("(\\)?)\\{(?:\\d*,)?(\\d{1,4}),?}").matcher(text);
    while (counts.find()) {
      int count = Math.max(1, Integer.parseInt(counts.group(2)));
      product *= counts.group(1).isEmpty() ? 1 : count;
      longest = Math.max(longest, counts.group(1).isEmpty() ? count : 1);
    }
    return product * longest;
  }

  static boolean anyIsIn(List<Expression> expressions, String text) {
    for (Expression expression : expressions) {
      if (text.contains(expression.required) && expression.pattern.matcher(text).find()) {
        return true;
      }
    }
    return false;
  }
}
