package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import covey.cluster.group.Member;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Three nodes act as one cache. */
class PeerHitTest extends SimulatedGroup {
  @ParameterizedTest
  @EnumSource
  void whatOneNodeFetchedTheOthersServe(Lookup chosen) {
    startThree(chosen);
    for (int size : new int[] {0, SMALL, 32 * 1024 + 1, Blocks.SIZE, Blocks.SIZE + 1, LARGE}) {
      for (boolean chunked : new boolean[] {false, true}) {
        OriginObject page = site.page(size);
        page.chunked = chunked;
        site.requests.clear();

        List<SimulatedClient> clients = Stream.of(a, b, c, c).map(node -> get(node, page)).toList();

        clients.forEach(client -> assertBody(client, page.body()));
        assertThat(clients.stream().map(SimulatedClient::source).map(Enum::name))
            .containsExactly("ORIGIN", "PEER", "PEER", "LOCAL");
        assertThat(clients.get(1).response.outcome().peer()).isEqualTo("a");
        assertThat(site.requests).hasSize(1);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aCrowdMakesOneOriginRequestAndOneRevalidation(Lookup chosen) {
    startThree(chosen);
    for (int round = 0; round < 6; round++) {
      OriginObject page = site.page(300_000);
      page.delay = Duration.ofSeconds(10);
      site.requests.clear();

      crowd(120, page).forEach(client -> assertBody(finish(client), page.body()));
      assertThat(site.requests).hasSize(1);

      pass(61);
      crowd(120, page).forEach(client -> assertBody(finish(client), page.body()));
      assertThat(site.requests).hasSize(2);
      assertThat(site.lastAsked("If-None-Match")).isNotNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aMissDoesNotWaitOutTheTimeout(Lookup chosen) {
    startThree(chosen);
    for (int i = 0; i < 20; i++) {
      OriginObject page = site.page(SMALL);
      assertThat(timeOf(() -> get(a, page)).minus(page.delay)).isLessThan(Duration.ofMillis(1));
    }
  }

  @Test
  void aHitSendsNoMessageAndNeedsNoLoop() {
    startThree(Lookup.MULTICAST);
    OriginObject page = site.page(SMALL);
    get(a, page);
    long sent = a.statistics().messagesSent();

    assertBody(begin(a, page), page.body());
    assertThat(a.statistics().messagesSent()).isEqualTo(sent);
  }

  @Test
  void aHotBodyIsHandedOutFromOneDirectBuffer() {
    startThree(Lookup.MULTICAST);
    OriginObject page = site.page(SMALL);
    IntStream.range(0, 5).forEach(i -> get(a, page));
    pass(1);
    List<ByteBuffer> written = new ArrayList<>();
    Sink sink =
        new Sink() {
          @Override
          public void head(Response response) {}

          @Override
          public void write(ByteBuffer bytes, boolean last, Done done) {
            written.add(bytes);
          }

          @Override
          public void fail(Failure failure) {}
        };

    a.serve(Request.get(page.key), site, sink);
    a.serve(Request.get(page.key), site, sink);

    written.get(0).put(0, (byte) ~page.body()[0]);
    assertThat(written.get(1).isDirect()).isTrue();
    assertThat(written.get(1).get(0)).isEqualTo((byte) ~page.body()[0]);
  }

  @Test
  void waitersOnEveryNodeGetBytesAsTheyArrive() {
    startThree(Lookup.HOME);
    OriginObject page = site.page(200_000);
    page.pause = Duration.ofSeconds(8);
    List<SimulatedClient> clients = crowd(3, page);

    pass(1);

    assertThat(clients).allMatch(client -> client.received() == 50_000);
    clients.forEach(client -> assertBody(finish(client), page.body()));
    assertThat(site.requests).hasSize(1);
  }

  @ParameterizedTest
  @EnumSource
  void aNewNodeSharesAtOnce(Lookup chosen) {
    startThree(chosen);
    List<OriginObject> pages = IntStream.range(0, 40).mapToObj(i -> site.page(SMALL)).toList();
    pages.forEach(page -> get(a, page));

    CooperativeCache d = add("d");

    assertThat(pages).allMatch(page -> get(d, page).source() == CacheStatus.Source.PEER);
    assertThat(d.members()).extracting(Member::name).containsExactly("a", "b", "c", "d");
  }

  @Test
  void copiesAreStillFoundLongAfterTheirHomeHasGone() {
    startThree(Lookup.HOME);
    List<OriginObject> pages = IntStream.range(0, 40).mapToObj(i -> site.page(SMALL)).toList();
    pages.forEach(page -> get(a, page));

    kill(c);
    pass(30);

    assertThat(pages).allMatch(page -> get(b, page).source() == CacheStatus.Source.PEER);
  }

  @Test
  void aPeersCopyKeepsAgingWhateverItsClockReads() {
    startThree(Lookup.MULTICAST);
    OriginObject page = site.page(LARGE).with("Age", "10");
    get(a, page);
    pass(20);

    assertThat(get(b, page).response.outcome().ageSeconds()).isEqualTo(30);
    pass(31);
    assertThat(get(b, page).response.outcome().originStatus()).isEqualTo(304);
  }

  @ParameterizedTest
  @EnumSource
  void aPeersStaleCopyIsRevalidatedRatherThanFetched(Lookup chosen) {
    memory = ByteSize.mebibytes(16);
    startThree(chosen);
    for (int round = 0; round < 6; round++) {
      OriginObject page = site.page(round % 2 == 0 ? SMALL : LARGE);
      page.tagPrefix = round < 3 ? "W/" : "";
      get(a, page);
      pass(61);
      site.bytesSent = 0;

      assertBody(get(b, page), page.body());
      assertThat(site.bytesSent).isZero();
      assertThat(get(b, page).source()).isEqualTo(CacheStatus.Source.LOCAL);
      assertThat(get(a, page).source()).isEqualTo(CacheStatus.Source.LOCAL);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aConfirmedCopyIsFreshForAllThoughTheAskerKeepsNone(Lookup chosen) {
    startThree(chosen);
    for (int round = 0; round < 12; round++) {
      OriginObject page = site.page(SMALL);
      get(a, page);
      String tag = get(c, page).response.headers().first("ETag");
      pass(61);
      site.requests.clear();

      assertThat(get(b, page, "If-None-Match", tag).response.status()).isEqualTo(304);
      pass(1);

      Stream.of(c, b, a).forEach(node -> assertBody(get(node, page), page.body()));
      assertThat(site.requests).hasSize(1);
      pass(60);
      assertThat(get(a, page).response.outcome().originStatus()).isEqualTo(304);
    }
  }

  @Test
  void headAndOnlyIfCachedAreAnsweredFromAPeer() {
    startThree(Lookup.HOME);
    OriginObject page = site.page(LARGE);
    assertThat(get(b, page, "Cache-Control", "only-if-cached").failure.status()).isEqualTo(504);
    get(a, page);

    assertThat(finish(ask(b, "HEAD", page)).response.length()).isEqualTo(LARGE);
    assertBody(get(c, page, "Cache-Control", "only-if-cached"), page.body());
    assertThat(site.requests).hasSize(1);
  }
}
