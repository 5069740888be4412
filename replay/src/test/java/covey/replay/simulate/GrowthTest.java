package covey.replay.simulate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.replace.Replacement;
import covey.cluster.Lookup;
import covey.replay.log.Workload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Groups of growing size, whose nodes each have room for 2% of a site with Zipf's popularity. */
class GrowthTest {
  private static final int OBJECTS = 2000;

  private static Workload log(int requests) throws IOException {
    Random random = new Random(1);
    int[] sizes = random.doubles(OBJECTS).mapToInt(d -> (int) (500 * Math.pow(60, d))).toArray();
    StringBuilder log = new StringBuilder();
    for (int i = 0; i < requests; i++) {
      int object = (int) Math.pow(OBJECTS + 1, random.nextDouble()) - 1;
      log.append("1.2.3.4 - - [01/Jul/1995:00:00:01 +0000] \"GET /")
          .append(object)
          .append(" HTTP/1.1\" 200 ")
          .append(sizes[object])
          .append('\n');
    }
    return Workload.read("log", new ByteArrayInputStream(log.toString().getBytes(UTF_8)));
  }

  private static Result run(Workload log, int nodes, Lookup lookup) {
    Scheme scheme = new Scheme.Covey(Replacement.BALANCED, lookup);
    return new Trial(nodes, new ByteSize(log.bytes() / 50), scheme).run(log, 1, () -> {});
  }

  @Test
  void theDefaultLookupIsMulticastUpToFiveNodes() throws IOException {
    try (Workload log = log(2000)) {
      assertThat(run(log, 5, null).messages())
          .isEqualTo(run(log, 5, Lookup.MULTICAST).messages())
          .isGreaterThan(run(log, 5, Lookup.HOME).messages());
      assertThat(run(log, 6, null).messages())
          .isEqualTo(run(log, 6, Lookup.HOME).messages())
          .isLessThan(run(log, 6, Lookup.MULTICAST).messages());
    }
  }

  @Test
  void messagesStayFlatAndAddedMemorySparesTheOrigin() throws IOException {
    try (Workload log = log(30_000)) {
      Result few = run(log, 16, Lookup.HOME);
      Result many = run(log, 64, Lookup.HOME);

      assertThat(many.messages()).isLessThan(1.15 * few.messages());
      assertThat(many.origin()).isLessThan(few.origin() / 3);
    }
  }
}
