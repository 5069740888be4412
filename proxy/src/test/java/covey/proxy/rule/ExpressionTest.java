package covey.proxy.rule;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ExpressionTest {
  private static final List<String> PIECES =
      List.of(
          "a",
          "b",
          "ab",
          "/",
          ".",
          "\\.",
          "\\\\",
          "\\d",
          "\\x61",
          "\\Qa\\E",
          "*",
          "+",
          "?",
          "{0}",
          "{0,2}",
          "{",
          "}",
          "|",
          "(",
          ")",
          "(?:",
          "(?i)",
          "[",
          "]",
          "[ab]",
          "[^a]",
          "[(]",
          "[|]",
          "[]a]",
          "[[:alpha:]]",
          "\\(",
          "\\|",
          "^",
          "$");

  @Test
  void theShortcutNeverChangesAVerdict() {
    Random random = new Random(1);
    int found = 0;
    for (int round = 0; round < 20_000; round++) {
      String text =
          random
              .ints(1 + random.nextInt(6), 0, PIECES.size())
              .mapToObj(PIECES::get)
              .collect(Collectors.joining());
      Pattern plain;
      try {
        plain = Pattern.compile(text);
      } catch (PatternSyntaxException malformed) {
        continue;
      }
      List<Expression> expression = List.of(new Expression(text));
      for (int i = 0; i < 20; i++) {
        String path =
            random
                .ints(random.nextInt(6), 0, 12)
                .mapToObj(at -> "aaabbA/.1\\{]".substring(at, at + 1))
                .collect(Collectors.joining());
        boolean expected = plain.matcher(path).find();
        assertThat(Expression.anyIsIn(expression, path))
            .as("%s in %s", text, path)
            .isEqualTo(expected);
        found += expected ? 1 : 0;
      }
    }
    assertThat(found).isGreaterThan(10_000);
  }
}
