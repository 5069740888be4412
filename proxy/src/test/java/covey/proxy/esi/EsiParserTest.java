package covey.proxy.esi;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EsiParserTest {
  private static final List<String> SCRAPS =
      List.of(
          "<",
          ">",
          "/>",
          "-",
          "-->",
          "<!--",
          "<!--esi",
          "<![CDATA[",
          "]]>",
          "<esi:",
          "</esi:",
          "include",
          "remove>",
          "<esi:remove>",
          "</esi:remove>",
          "<esi:include src=",
          "<esi:comment ",
          "\"",
          "'",
          " ",
          "a",
          "&amp;",
          "\u00ff",
          "x".repeat(EsiParser.LONGEST_TAG / 2 - 9));

  /** The text, with each include in braces. */
  private static String parse(String page, IntSupplier pieceSizes) {
    EsiParser parser = new EsiParser();
    StringBuilder result = new StringBuilder();
    int at = 0;
    do {
      int end = Math.min(page.length(), at + pieceSizes.getAsInt());
      for (EsiParser.Token token : parser.parse(page.substring(at, end), end == page.length())) {
        result.append(
            token instanceof EsiParser.Include tag
                ? "{" + tag.src() + " " + tag.alt() + " " + tag.continueOnError() + "}"
                : ((EsiParser.Text) token).text());
      }
      at = end;
    } while (at < page.length());
    return result.toString();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          a<esi:include src="/x?a>b&amp;c" />b                         | a{/x?a>b&c null false}b
          <esi:include onerror='continue' alt=/b src=/a/>              | {/a /b true}
          <esi:include data-src="no" src="/a"></esi:include>           | {/a null false}
          a<esi:remove><esi:include src="/x"/><!-- </esi:remove>b      | ab
          a<esi:comment text="<no>"/>b<esi:remove/>c                   | abc
          a<!--esi <b><esi:include src="/x"/></b>-->c-->               | a <b>{/x null false}</b>c-->
          <!-- <esi:include src="/x"/> --><![CDATA[<esi:remove>]]>     | <!-- <esi:include src="/x"/> --><![CDATA[<esi:remove>]]>
          <esi:vars>a</esi:vars><esi:included/><esi:include src="      | <esi:vars>a</esi:vars><esi:included/><esi:include src="
          """)
  void readsTags(String page, String expected) {
    assertThat(parse(page, page::length)).isEqualTo(expected);
    assertThat(parse(page, () -> 1)).isEqualTo(expected);
  }

  @Test
  void howAPageIsCutChangesNothingAndAPageWithoutTagsStaysAsItIs() {
    Random random = new Random(1);
    for (int round = 0; round < 3000; round++) {
      String page =
          random
              .ints(random.nextInt(30), 0, SCRAPS.size())
              .mapToObj(SCRAPS::get)
              .collect(Collectors.joining());
      int largest = page.length() > 500 ? 3000 : 6;
      assertThat(parse(page, () -> random.nextInt(largest)))
          .as(page)
          .isEqualTo(parse(page, page::length));
      String plain = page.replace("esi", "isi");
      assertThat(parse(plain, () -> random.nextInt(largest))).isEqualTo(plain);
    }
  }
}
