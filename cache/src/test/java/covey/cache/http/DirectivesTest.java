package covey.cache.http;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DirectivesTest {
  @Provide
  Arbitrary<String> noise() {
    return Arbitraries.of(
            "max-age",
            "s-maxage",
            "stale-if-error",
            "public",
            "no-cache",
            "=",
            ",",
            ";",
            " ",
            "\"",
            "\\",
            "-",
            "7",
            "99999999999",
            "?0",
            "(",
            ")",
            "\u00e9")
        .list()
        .ofMaxSize(12)
        .map(pieces -> String.join("", pieces));
  }

  @Property(seed = "1")
  void nothingBeforeOrAfterHidesAProhibition(
      @ForAll("noise") String before, @ForAll("noise") String after) {
    // With no quote to close it, nothing before the directive can make it part of an argument.
    String field = before + ", no-store, " + after.replace("\"", "");
    assertThat(Directives.of(Headers.of("Cache-Control", field)).has("no-store")).isTrue();
  }

  @Property(seed = "2")
  void anyFieldsGiveTimesWithinBounds(
      @ForAll("noise") String control, @ForAll("noise") String other) {
    Headers fields =
        Headers.of(
            "Cache-Control",
            control,
            "CDN-Cache-Control",
            other,
            "Age",
            other,
            "Expires",
            other,
            "ETag",
            "\"a\"");
    Request request =
        new Request("GET", Exchanges.KEY, Headers.EMPTY, CachePolicy.DEFAULT.asGateway());
    StoredResponse head = Exchanges.timing(request, 0).read(200, fields, 10, 1).head();
    assertThat(head.freshness().lifetime()).isBetween(0L, Directives.FOREVER);
    assertThat(head.freshness().staleIfError()).isBetween(-1L, Directives.FOREVER);
    assertThat(head.bornAt()).isNotPositive();
    assertThat(RequestDirectives.of(fields).maxAge()).isBetween(-1L, Directives.FOREVER);
  }

  @Property(seed = "3")
  void secondsAreReadExactlyUpToTheLimitWhateverIsQuotedBeside(
      @ForAll @LongRange(min = 0, max = 1L << 33) long seconds, @ForAll("noise") String text) {
    String quoted = text.replace("\u00e9", "").replace("\\", "\\\\").replace("\"", "\\\"");
    String field = "x=\"" + quoted + "\", max-age=" + seconds;
    Headers both = Headers.of("Cache-Control", field, "CDN-Cache-Control", field);
    for (Directives said : List.of(Directives.of(both), Directives.targeted(both))) {
      assertThat(said.seconds("max-age")).isEqualTo(Math.min(seconds, 1L << 31));
      assertThat(said.has("no-cache")).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {";p=\"v\"", ", a=1", "0"})
  void aFieldAsLargeAsAnyHeaderIsRead(String piece) {
    String field = "no-store, x=a" + piece.repeat(65_536 / piece.length());
    assertThat(Directives.targeted(Headers.of("CDN-Cache-Control", field)).has("no-store"))
        .isTrue();
  }
}
