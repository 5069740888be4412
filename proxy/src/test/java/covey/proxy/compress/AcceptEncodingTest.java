package covey.proxy.compress;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AcceptEncodingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                             | IDENTITY
          gzip, deflate, br, zstd        | BR ZSTD GZIP IDENTITY
          X-GZIP ; Q=1.0                 | GZIP IDENTITY
          br;q=0.5, gzip;q=0.501         | GZIP BR IDENTITY
          br;q=0, gzip;q=0.001           | GZIP IDENTITY
          gzip;q=0.5, identity           | IDENTITY GZIP
          *                              | GZIP BR ZSTD IDENTITY
          br, *                          | BR GZIP ZSTD IDENTITY
          gzip;q=0, *;q=.5               | BR ZSTD IDENTITY
          zstd, *;q=0                    | ZSTD
          zstd, identity;q=0             | ZSTD
          gzip;q=high, br;q=-1, zstd;q=  | IDENTITY
          gzip, gzip;q=0                 | IDENTITY
          deflate, ;, ,brotli            | IDENTITY
          """)
  void codingsAreRankedByWeight(String field, String ranked) {
    assertThat(AcceptEncoding.parse(field, EnumSet.allOf(Coding.class)).ranked())
        .isEqualTo(Stream.of(ranked.split(" ")).map(Coding::valueOf).toList());
  }

  @Test
  void withoutNativeLibrariesGzipIsLeft() {
    Set<Coding> available = EnumSet.of(Coding.GZIP, Coding.IDENTITY);
    assertThat(AcceptEncoding.parse("br, zstd, gzip;q=0.1", available).best())
        .isEqualTo(Coding.GZIP);
    assertThat(AcceptEncoding.parse("br, *;q=0", available).best()).isEqualTo(Coding.IDENTITY);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"a\"", "W/\"a\"", "\"a,b-gzip\"", "unquoted", "\"a-covey-br\""})
  void aCodedTagTurnsBackIntoTheOriginsOwn(String tag) {
    Headers request = Headers.of("If-None-Match", CodedTags.of(tag, Coding.BR));
    Set<Coding> all = EnumSet.allOf(Coding.class);

    assertThat(CodedTags.forOrigin(request, AcceptEncoding.parse("br", all)).first("If-None-Match"))
        .isEqualTo(tag);
    assertThat(CodedTags.forOrigin(request, AcceptEncoding.parse("gzip", all))).isEqualTo(request);
  }
}
