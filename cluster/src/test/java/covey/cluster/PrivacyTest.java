package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.cache.store.Ban;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nobody gets what was meant for somebody else, on one node or through a peer. */
class PrivacyTest extends SimulatedGroup {
  private static final Duration SLOW = Duration.ofSeconds(1);

  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  @ParameterizedTest
  @ValueSource(strings = {"private", "no-store", "no-cache", "max-age=0"})
  void waitersOnAnAnswerThatCannotBeSharedEachGetTheirOwnInParallel(String directive) {
    OriginObject page = site.page(100_000).with("Cache-Control", directive);
    page.variesBy = "Cookie";
    page.delay = SLOW;
    List<SimulatedClient> clients = crowd(10, page, i -> new String[] {"Cookie", "user=" + i});

    assertThat(timeOf(() -> clients.forEach(this::finish))).isLessThan(Duration.ofMillis(2100));
    for (int i = 0; i < 10; i++) {
      assertBody(clients.get(i), page.body(1, "user=" + i));
    }
  }

  @Test
  void aKeyKnownToBeUncacheableWaitsForNobody() {
    OriginObject page = site.page(SMALL).with("Cache-Control", "private");
    page.delay = SLOW;
    nodes.forEach(node -> get(node, page));
    pass(2);
    long sent = a.statistics().messagesSent();

    assertThat(timeOf(() -> crowd(9, page).forEach(this::finish))).isEqualTo(SLOW);
    assertThat(a.statistics().messagesSent()).isEqualTo(sent);
  }

  @Test
  void aKeyThatBecomesCacheableIsCachedAgain() {
    OriginObject page = site.page(SMALL).with("Cache-Control", "no-store");
    get(a, page);
    page.with("Cache-Control", "max-age=60");
    get(a, page);

    assertThat(get(b, page).source()).isEqualTo(CacheStatus.Source.PEER);
  }

  @Test
  void aKeyThatBecomesCacheableWhileItIsPurgedIsNotKept() {
    OriginObject page = site.page(SMALL).with("Cache-Control", "no-store");
    get(a, page);
    page.with("Cache-Control", "max-age=60").delay = SLOW;
    SimulatedClient overtaken = begin(a, page);
    until(a.purge(List.of(Ban.ofKey(page.key)))::isDone);

    assertBody(finish(overtaken), page.body());
    assertThat(get(a, page).source()).isEqualTo(CacheStatus.Source.ORIGIN);
    assertThat(get(a, page).source()).isEqualTo(CacheStatus.Source.LOCAL);
  }

  @Test
  void aKeyKnownToBeUncacheableFailsWithItsOrigin() {
    OriginObject page = site.page(SMALL).with("Cache-Control", "no-store");
    get(a, page);
    page.unreachable = true;

    assertThat(get(a, page).failure.status()).isEqualTo(502);
  }

  @Test
  void waitersOnAnotherVariantGetTheirOwnInParallelAndShareIt() {
    OriginObject page = site.page(100_000).varying("Accept-Language");
    page.delay = SLOW;
    List<SimulatedClient> clients =
        crowd(30, page, i -> new String[] {"Accept-Language", "l" + i % 2});

    assertThat(timeOf(() -> clients.forEach(this::finish))).isLessThan(Duration.ofMillis(2100));
    for (int i = 0; i < 30; i++) {
      assertBody(clients.get(i), page.body(1, "l" + i % 2));
    }
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void aCookieGoesOnlyToTheClientThatItWasSetFor() {
    OriginObject page = site.page(SMALL).with("Set-Cookie", "id=1");
    List<SimulatedClient> clients = new ArrayList<>(crowd(9, page));
    clients.forEach(this::finish);
    clients.addAll(crowd(3, page));

    assertThat(clients.stream().map(this::finish).filter(v -> v.header("Set-Cookie") != null))
        .hasSize(1);
    assertThat(site.requests).hasSize(1);
  }

  @Test
  void anAuthorizedAnswerIsNeitherSharedNorTakenFromTheAnonymousOne() {
    OriginObject page = site.page(SMALL);
    page.variesBy = "Authorization";
    get(a, page);

    assertBody(get(a, page, "Authorization", "Basic x"), page.body(1, "Basic x"));
    assertBody(get(b, page, "Authorization", "Basic y"), page.body(1, "Basic y"));
    assertBody(get(b, page), page.body());
    assertThat(site.requests).hasSize(3);
  }

  @Test
  void aPrivateAnswerStillHonoursTheClientsRangeAndCondition() {
    OriginObject page = site.page(LARGE).with("Cache-Control", "private");

    assertBody(get(a, page, "Range", "bytes=300000-300009"), page.part(300_000, 300_010));
    assertThat(get(b, page, "If-None-Match", "\"1-null\"").response.status()).isEqualTo(304);
    assertThat(site.requests).hasSize(2);
  }
}
