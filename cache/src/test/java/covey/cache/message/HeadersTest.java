package covey.cache.message;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class HeadersTest {
  private static final Headers LINES = Headers.of("A", "1", "b", "2", "a", "3,, 4");

  @Provide
  Arbitrary<List<String>> members() {
    Arbitrary<String> quoted =
        Arbitraries.of("a", ",", " ", "\\\"", "\\\\")
            .list()
            .ofMaxSize(5)
            .map(pieces -> '"' + String.join("", pieces) + '"');
    return Arbitraries.oneOf(quoted, quoted.map("x="::concat), Arbitraries.of("a", "b=1"))
        .list()
        .ofMaxSize(6);
  }

  @Property(seed = "1")
  void aListReadsTheSameOnOneLineOrMany(@ForAll("members") List<String> members) {
    Headers.Builder many = new Headers.Builder(0);
    members.forEach(member -> many.add("List", member).add("Other", "z"));
    assertThat(many.build().list("list")).isEqualTo(members);
    assertThat(Headers.split(String.join(" ,,\t", members))).isEqualTo(members);
  }

  @Test
  void namesCompareWithoutCase() {
    assertThat(LINES.first("a")).isEqualTo("1");
    assertThat(LINES.joined("A")).isEqualTo("1, 3,, 4");
    assertThat(LINES.joined("C")).isNull();
    assertThat(LINES.with("a", "5"))
        .isEqualTo(Headers.of("b", "2", "a", "5"))
        .hasSameHashCodeAs(Headers.of("b", "2", "a", "5"));
  }

  @Test
  void aChangeOfNothingKeepsTheInstanceAndSoItsMemo() {
    assertThat(LINES.without("C").plus(Headers.EMPTY).endToEnd()).isSameAs(LINES);
  }

  @Test
  void fieldsOfOneConnectionAreLeftOut() {
    Headers hop =
        Headers.of("connection", "close, A", "Keep-Alive", "1", "Proxy-Authorization", "x");
    assertThat(LINES.plus(hop).endToEnd()).isEqualTo(Headers.of("b", "2"));
  }
}
