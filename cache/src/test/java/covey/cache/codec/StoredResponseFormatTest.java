package covey.cache.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import covey.cache.http.Freshness;
import covey.cache.http.StoredResponse;
import covey.cache.http.Variant;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class StoredResponseFormatTest {
  @Provide
  Arbitrary<StoredResponse> heads() {
    Arbitrary<String> text = Arbitraries.strings().withCharRange(' ', '\u00ff').ofMaxLength(8);
    Arbitrary<Long> seconds = Arbitraries.longs().between(-1, 1L << 31);
    Arbitrary<Boolean> flag = Arbitraries.of(true, false);
    Arbitrary<Freshness> freshness =
        Combinators.combine(
                Arbitraries.of(ForwardReason.class).injectNull(0.5),
                seconds.map(Math::abs),
                seconds,
                seconds,
                flag.list().ofSize(5))
            .as(
                (why, life, swr, sie, is) ->
                    new Freshness(
                        why, life, swr, sie, is.get(0), is.get(1), is.get(2), is.get(3),
                        is.get(4)));
    Arbitrary<List<String>> pairs =
        text.list().ofMaxSize(7).map(all -> all.subList(0, all.size() & ~1));
    return Combinators.combine(
            Arbitraries.integers().between(100, 999),
            pairs.map(all -> Headers.of(all.toArray(String[]::new))),
            Arbitraries.longs().greaterOrEqual(-1),
            Arbitraries.longs(),
            pairs.map(
                all ->
                    new Variant(
                        all.subList(0, all.size() / 2), all.subList(all.size() / 2, all.size()))),
            freshness,
            Arbitraries.longs(),
            Arbitraries.longs())
        .as(StoredResponse::new);
  }

  @Property(seed = "1")
  void aHeadComesBackAsItWent(@ForAll("heads") StoredResponse head) {
    assertThat(read(ByteBuffer.wrap(bytes(head)))).isEqualTo(head);
  }

  @Property(seed = "2", tries = 50)
  void everyTruncationIsRefused(@ForAll("heads") StoredResponse head) {
    byte[] bytes = bytes(head);
    for (int length = 0; length < bytes.length; length++) {
      ByteBuffer cut = ByteBuffer.wrap(bytes, 0, length);
      assertThatThrownBy(() -> read(cut)).isExactlyInstanceOf(IllegalArgumentException.class);
    }
  }

  @Property(seed = "3")
  void aCorruptHeadIsRefusedOrStillUsable(
      @ForAll("heads") StoredResponse head,
      @ForAll @IntRange(max = 999) int at,
      @ForAll byte wrong) {
    byte[] bytes = bytes(head);
    bytes[at % bytes.length] = wrong;
    StoredResponse corrupt;
    try {
      corrupt = read(ByteBuffer.wrap(bytes));
    } catch (IllegalArgumentException refusal) {
      assertThat(refusal.getMessage()).matches("[ -~]{1,100}");
      return;
    }
    assertThat(corrupt.status()).isBetween(100, 999);
    assertThat(corrupt.body().length()).isNotNegative();
    assertThat(corrupt.freshUntil() - corrupt.bornAt()).isNotNegative();
  }

  @Property(seed = "4")
  void valuesOfEveryKindComeBackInOrder(
      @ForAll long number, @ForAll byte[] bytes, @ForAll List<Boolean> flags) {
    Encoder out =
        new Encoder(0).number(number).bytes(ByteBuffer.wrap(bytes)).list(flags, Encoder::flag);
    ByteBuffer input = ByteBuffer.wrap(out.toArray());
    Decoder in = new Decoder(input);
    assertThat(in.number()).isEqualTo(number);
    assertThat(in.bytes()).isEqualTo(ByteBuffer.wrap(bytes));
    assertThat(in.list(Decoder::flag)).isEqualTo(flags);
    assertThat(input.remaining()).isZero();
  }

  @Test
  void aClaimedLengthAllocatesNothing() {
    byte[] claim = new Encoder(16).number(500_000_000).text("little").toArray();
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    for (Consumer<Decoder> reader :
        List.<Consumer<Decoder>>of(
            Decoder::text,
            Decoder::bytes,
            StoredResponseFormat::readHeaders,
            StoredResponseFormat::readVariant)) {
      assertThatThrownBy(() -> reader.accept(new Decoder(ByteBuffer.wrap(claim))))
          .hasMessage("the input ends before its 500000000 items do");
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(50_000_000);
  }

  @Test
  void aNumberWiderThan64BitsIsRefused() {
    Decoder in = new Decoder(ByteBuffer.wrap(HexFormat.of().parseHex("ffffffffffffffffff02")));
    assertThatThrownBy(in::number).hasMessage("a number is cut short or too long");
  }

  @Test
  void aHeaderWithALineBreakIsRefused() {
    Encoder out = new Encoder(16);
    StoredResponseFormat.writeHeaders(out, Headers.of("A", "1\r\nB: 2"));
    assertThatThrownBy(
            () -> StoredResponseFormat.readHeaders(new Decoder(ByteBuffer.wrap(out.toArray()))))
        .hasMessage("a header holds a line break");
  }

  private static byte[] bytes(StoredResponse head) {
    Encoder out = new Encoder(16);
    StoredResponseFormat.write(out, head);
    return out.toArray();
  }

  private static StoredResponse read(ByteBuffer bytes) {
    return StoredResponseFormat.read(new Decoder(bytes));
  }
}
