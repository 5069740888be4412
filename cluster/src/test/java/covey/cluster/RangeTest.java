package covey.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.cache.store.Blocks;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Parts of large objects. */
class RangeTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.HOME);
  }

  @Test
  void aColdRangeFetchesAndKeepsOnlyItsBlocks() {
    OriginObject page = site.page(BEYOND_THE_CACHE);

    assertBody(get(a, page, "Range", "bytes=10000000-10000099"), page.part(10_000_000, 10_000_100));
    assertBody(get(a, page, "Range", "bytes=10000100-10000199"), page.part(10_000_100, 10_000_200));
    assertBody(get(b, page, "Range", "bytes=10000200-10000299"), page.part(10_000_200, 10_000_300));

    pass(1);
    assertThat(site.bytesSent).isEqualTo(Blocks.SIZE);
  }

  @Test
  void aWholeIsPutTogetherFromThisNodeItsPeersAndTheOrigin() {
    OriginObject page = site.page(8 * Blocks.SIZE + 5);
    get(a, page, "Range", "bytes=300000-600000");
    get(b, page, "Range", "bytes=1400000-1500000");
    get(c, page, "Range", "bytes=-3");
    pass(1);

    assertBody(get(c, page), page.body());
    assertThat(site.bytesSent).isEqualTo(page.size);
    assertThat(get(c, page).source()).isEqualTo(CacheStatus.Source.LOCAL);
  }

  @Test
  void anOriginThatIgnoresRangesStillGivesTheExactBytes() {
    OriginObject page = site.page(LARGE);
    page.ranges = false;

    SimulatedClient client = get(a, page, "Range", "bytes=2000000-2000009");

    assertThat(client.header("Content-Range")).isEqualTo("bytes 2000000-2000009/3000000");
    assertBody(client, page.part(2_000_000, 2_000_010));
  }

  @Test
  void anObjectThatChangesBetweenRangesIsServedFromOneVersion() {
    OriginObject page = site.page(LARGE);
    get(a, page, "Range", "bytes=0-9");
    page.edition++;

    assertBody(get(b, page), page.body());
    assertBody(get(a, page), page.body());
  }

  @Test
  void partsWithoutAStrongValidatorAreNotKept() {
    OriginObject page = site.page(LARGE);
    page.tagPrefix = "W/";

    assertBody(get(a, page, "Range", "bytes=5-9"), page.part(5, 10));
    assertThat(a.statistics().objects()).isZero();
  }

  @Test
  void severalColdRangesComeAsOneMultipartBody() {
    OriginObject page = site.page(LARGE);

    SimulatedClient client = get(a, page, "Range", "bytes=0-19,2000000-2000019");

    assertThat(new String(client.body(), ISO_8859_1))
        .hasSize((int) client.response.length())
        .containsSubsequence(
            new String(page.part(0, 20), ISO_8859_1),
            new String(page.part(2_000_000, 2_000_020), ISO_8859_1));
    pass(1);
    assertThat(site.bytesSent).isEqualTo(2L * Blocks.SIZE);
  }

  @Test
  void aRangeBeyondTheEndIs416AndAnOutdatedIfRangeGetsTheWhole() {
    OriginObject page = site.page(LARGE);

    assertThat(get(a, page, "Range", "bytes=9000000-").response.status()).isEqualTo(416);
    assertBody(get(b, page, "Range", "bytes=2000000-", "If-Range", "\"old\""), page.body());
  }
}
