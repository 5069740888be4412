package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.http.ByteRange;
import covey.cache.http.Span;
import covey.cache.store.Blocks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random requests, writes, crashes and joins. Whatever happens, a response holds the bytes of the
 * one edition that it names, that edition is no older than the last answered write, and a request
 * fails only if its object changed under it or cannot be resumed.
 */
class ChaosTest extends Scene {
  private static final int[] SIZES = {0, 900, 40_000, Blocks.SIZE, 700_000, 2_500_000};

  private record Asked(
      CooperativeCache node, Page page, Visit visit, String language, Span range, int least) {}

  private final List<Asked> asked = new ArrayList<>();
  private final Map<Page, Integer> written = new HashMap<>();

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("seeds", 6));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void nobodyGetsAWrongByte(long seed) {
    Random random = new Random(seed);
    startThree(Lookup.values()[(int) seed % 2]);
    List<Page> pages = IntStream.range(0, 14).mapToObj(i -> page(random)).toList();
    for (int step = 0; step < 300; step++) {
      CooperativeCache node = nodes.get(random.nextInt(nodes.size()));
      Page page = pages.get(random.nextInt(1 + random.nextInt(pages.size())));
      int dice = random.nextInt(100);
      if (dice < 3) {
        finish(ask(node, "PUT", page));
        written.put(page, page.edition);
      } else if (dice < 5 && nodes.size() > 2) {
        kill(node);
      } else if (dice < 7) {
        add("n" + step);
      } else {
        request(random, node, page);
      }
      group.run(Duration.ofNanos((long) Math.pow(10, 4 + 5 * random.nextDouble())));
    }
    asked.stream().filter(each -> nodes.contains(each.node)).forEach(this::check);
  }

  private Page page(Random random) {
    Page page = site.page(SIZES[random.nextInt(SIZES.length)]);
    String[] directives = {
      "max-age=600", "max-age=2", "max-age=1, stale-while-revalidate=9", "no-cache", "private"
    };
    page.with("Cache-Control", directives[random.nextInt(1 + random.nextInt(directives.length))]);
    page.tagged = random.nextInt(4) > 0;
    page.tagPrefix = random.nextInt(4) > 0 ? "" : "W/";
    page.ranges = random.nextInt(4) > 0;
    page.chunked = random.nextInt(4) == 0;
    page.delay = Duration.ofMillis(random.nextInt(200));
    page.pause = Duration.ofMillis(random.nextInt(30));
    return random.nextInt(3) == 0 ? page.varying("Accept-Language") : page;
  }

  private void request(Random random, CooperativeCache node, Page page) {
    String language = "l" + random.nextInt(2);
    List<String> fields = new ArrayList<>(List.of("Accept-Language", language));
    Span range = new Span(0, page.size);
    if (page.size > 0 && random.nextInt(3) == 0) {
      int start = random.nextInt(page.size);
      range = new Span(start, start + 1 + random.nextInt(page.size - start));
      fields.addAll(List.of("Range", ByteRange.of(range).field()));
    }
    Visit visit = begin(node, page, fields.toArray(String[]::new));
    visit.pause = Duration.ofMillis(random.nextInt(4) == 0 ? random.nextInt(500) : 0);
    visit.leaveAfter = random.nextInt(10) == 0 ? 1 : Integer.MAX_VALUE;
    asked.add(
        new Asked(
            node,
            page,
            visit,
            page.variesBy == null ? null : language,
            range,
            written.getOrDefault(page, 1)));
  }

  private void check(Asked each) {
    Visit visit = finish(each.visit);
    assertThat(visit.response).as("a head, not %s", visit.failure).isNotNull();
    int edition = Integer.parseInt(visit.header("Edition"));
    byte[] body = each.page.body(edition, each.language);
    byte[] expected =
        visit.response.status() == 200
            ? body
            : Arrays.copyOfRange(body, (int) each.range.start(), (int) each.range.end());
    assertThat(edition).isGreaterThanOrEqualTo(each.least);
    assertThat(Arrays.mismatch(visit.bytesSoFar(), expected))
        .isIn(-1, visit.whole ? -1 : visit.received());
    if (each.page.tagged && edition == each.page.edition) {
      assertThat(visit.failure).isNull();
    }
  }
}
