package covey.icp.v2;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Any bytes are either refused, or a message that can be answered and read back. */
class DatagramFuzzTest {
  static Stream<byte[]> seeds() {
    return Arrays.stream(Datagram.Opcode.values())
        .map(opcode -> new Datagram(opcode, 7, "http://site.test/a").encode());
  }

  static void check(byte[] bytes) {
    Datagram.decode(bytes, bytes.length)
        .ifPresent(
            message -> {
              byte[] again = message.encode();
              assertThat(again).hasSameSizeAs(bytes);
              assertThat(Datagram.decode(again, again.length)).contains(message);
              byte[] reply = message.reply(Datagram.Opcode.MISS).encode();
              assertThat(reply.length).isLessThanOrEqualTo(bytes.length);
            });
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyCutAndEveryFlippedBit(byte[] seed) {
    assertThat(Datagram.decode(seed, seed.length)).isPresent();
    for (int bit = 0; bit < seed.length * 8; bit++) {
      byte[] bytes = seed.clone();
      bytes[bit / 8] ^= (byte) (1 << bit % 8);
      check(bytes);
      check(Arrays.copyOf(seed, bit / 8));
    }
  }

  /** Runs only when it is named. */
  static class Search {
    @MethodSource("covey.icp.v2.DatagramFuzzTest#seeds")
    @FuzzTest(maxDuration = "30s")
    void fuzz(byte[] bytes) {
      check(bytes == null ? new byte[0] : bytes);
    }
  }
}
