package covey.cache.http;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ByteRangeTest {
  @Provide
  Arbitrary<ByteRange> ranges() {
    Arbitrary<Long> near = Arbitraries.longs().between(0, 300);
    Arbitrary<Long> position = Arbitraries.oneOf(near, near, Arbitraries.longs().greaterOrEqual(0));
    return Arbitraries.oneOf(
        position.map(length -> new ByteRange(-1, length)),
        position.map(first -> new ByteRange(first, Span.OPEN)),
        Combinators.combine(position, position)
            .as((a, b) -> new ByteRange(Math.min(a, b), Math.max(a, b))));
  }

  @Provide
  Arbitrary<List<ByteRange>> severalRanges() {
    return ranges().list().ofMinSize(1).ofMaxSize(3);
  }

  @Property(seed = "1")
  void aRangeSurvivesItsField(@ForAll("ranges") ByteRange range) {
    assertThat(ByteRange.of(Headers.of("Range", range.field()))).containsExactly(range);
  }

  @Property(seed = "2")
  void aRangeSelectsExactlyTheBytesItNames(
      @ForAll("ranges") ByteRange range, @ForAll @IntRange(max = 300) int length) {
    Span span = range.within(length);
    assertThat(LongStream.range(span.start(), span.end()).toArray())
        .isEqualTo(named(range, length).toArray());
  }

  @Property(seed = "3")
  void aWidenedRangeHoldsEveryBlockThatItTouched(
      @ForAll("ranges") ByteRange range,
      @ForAll @IntRange(max = 300) int length,
      @ForAll @IntRange(min = 1, max = 64) int block) {
    Span wide = range.widened(block).within(length);
    assertThat(named(range, length).map(at -> at - at % block))
        .allMatch(start -> wide.contains(new Span(start, Math.min(length, start + block))));
  }

  @Property(seed = "4")
  void aReplyHoldsEveryByteAskedForAndNoneTwice(
      @ForAll("severalRanges") List<ByteRange> ranges,
      @ForAll @IntRange(min = 1, max = 300) int length) {
    String field =
        ranges.stream()
            .map(range -> range.field().substring(6))
            .collect(Collectors.joining(", ", "bytes=", ""));
    ResponsePlan reply =
        ResponsePlan.to(
            Exchanges.get("Range: " + field), Exchanges.stored("CC: max-age=9").withLength(length));
    List<Long> asked = ranges.stream().flatMap(range -> named(range, length).boxed()).toList();
    List<Long> sent =
        reply.parts().stream()
            .flatMap(part -> LongStream.range(part.span().start(), part.span().end()).boxed())
            .toList();
    assertThat(sent)
        .isEqualTo(reply.status() == 200 ? LongStream.range(0, length).boxed().toList() : asked)
        .doesNotHaveDuplicates();
    assertThat(reply.status() == 416).isEqualTo(asked.isEmpty());
    assertThat(reply.parts()).allMatch(part -> reply.reach().contains(part.span()));
  }

  @Property(seed = "5")
  void aFieldIsTakenWholeOrIgnored(@ForAll @Size(max = 7) List<@IntRange(max = 5) Integer> picks) {
    String text =
        picks.stream().map(i -> "19--,x".substring(i, i + 1)).collect(Collectors.joining());
    List<String> read =
        ByteRange.of(Headers.of("Range", "bytes=" + text)).stream()
            .map(range -> range.field().substring(6))
            .toList();
    assertThat(read).isIn(List.of(), Headers.split(text));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      bytes 4-9/10                     | 6  | true
      bytes 4-9/10                     | -1 | true
      bytes 4-9/10                     | 5  | false
      bytes 4-10/10                    | 7  | false
      bytes 9-4/10                     | -1 | false
      bytes 4-9/*                      | 6  | false
      bytes */10                       | 0  | false
      bytes 4-9/99999999999999999999   | 6  | false
      """)
  void aPartIsBelievedOnlyIfItsNumbersAgree(String field, long length, boolean believed) {
    assertThat(ContentRange.of(new Response(206, Headers.of("Content-Range", field), length)))
        .isEqualTo(believed ? new ContentRange(new Span(4, 10), 10) : null);
  }

  /** The definition, byte by byte. */
  private static LongStream named(ByteRange range, int length) {
    return LongStream.range(0, length)
        .filter(
            at ->
                range.isSuffix()
                    ? length - at <= range.last()
                    : range.first() <= at && at <= range.last());
  }
}
