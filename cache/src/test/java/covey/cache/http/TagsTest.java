package covey.cache.http;

import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.stored;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TagsTest {
  @Test
  void everyFieldOfTagsCounts() {
    String fields =
        "Surrogate-Key: a & Cache-Tag: b,c & cache-tags: node:1 x|y & Purge-Cache-Tags: d"
            + " & XKey: e, f & X-Cache-Tags: g & X-Magento-Tags: h,i & Tags: none";
    assertThat(Tags.of(headers(fields)))
        .containsExactly(
            "a", "b", "c", "node:1", "x|y", "d", "e", "f", "g", "h", "i", Tags.ALL_OF_MAGENTO);
  }

  @Test
  void aCopyKeepsTagsThatTheOriginCallsPrivate() {
    StoredResponse head = stored("CC: max-age=60, private=\"xkey\" & xkey: a");
    assertThat(Tags.of(head.headers())).containsExactly("a");
  }

  @Test
  void foldingKeepsEveryValueInFewLines() {
    Headers.Builder lines = new Headers.Builder(1).add("Vary", "A");
    IntStream.range(0, 5000).forEach(i -> lines.add("xkey", "k" + i).add("Cache-Tags", "c" + i));
    Headers many = lines.add("Vary", "B").build();
    Headers folded = Tags.folded(many);
    assertThat(folded.size()).isLessThan(20);
    for (String name : List.of("Vary", "xkey", "Cache-Tags")) {
      assertThat(folded.joined(name)).isEqualTo(many.joined(name));
    }
  }
}
