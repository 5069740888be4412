package covey.cache.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpDateTest {
  private static final long END_OF_2069 = 3_155_759_999L;

  @Property(seed = "1")
  void allThreeFormsNameTheSameSecond(@ForAll @LongRange(min = 0, max = END_OF_2069) long time) {
    assertThat(HttpDate.parse(HttpDate.format(time))).isEqualTo(time);
    for (String form : List.of("EEEE, dd-MMM-yy HH:mm:ss 'GMT'", "EEE MMM ppd HH:mm:ss yyyy")) {
      String text =
          DateTimeFormatter.ofPattern(form, Locale.US)
              .format(Instant.ofEpochSecond(time).atOffset(ZoneOffset.UTC));
      assertThat(HttpDate.parse(text)).as(text).isEqualTo(time);
    }
  }

  @Property(seed = "2")
  void aDateThatLostACharacterIsInvalid(
      @ForAll @LongRange(min = 0, max = END_OF_2069) long time,
      @ForAll @IntRange(max = 28) int at) {
    String text = new StringBuilder(HttpDate.format(time)).deleteCharAt(at).toString();
    assertThat(HttpDate.parse(text)).isEqualTo(HttpDate.INVALID);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Fri, 02 Jan 1970 00:00:01 GMT | 86401
      FRI, 02 JAN 1970 00:00:01 gmt | 86401
      Thu, 01 Jan 1970 23:59:60 GMT | 86399
      Fri, 31 Dec 9999 23:59:59 GMT | 253402300799
      Fri, 02 Jan 1970 00:00:01 UTC |
      Mon, 30 Feb 1970 00:00:01 GMT |
      Fri, 02 Anf 1970 00:00:01 GMT |
      Fri, 02 Jan 1970 24:00:01 GMT |
      0                             |
                                    |
      """)
  void readsEdgeCases(String text, Long time) {
    assertThat(HttpDate.parse(text)).isEqualTo(time == null ? HttpDate.INVALID : time);
  }
}
