package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A purge means gone, everywhere. */
class PurgeTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  private PurgeResult purge(
      CooperativeCache node, Ban.Scope scope, String subject, Ban.Force force) {
    CompletableFuture<PurgeResult> result = node.purge(List.of(new Ban(scope, subject, force)));
    until(result::isDone);
    return result.join();
  }

  private PurgeResult purge(Ban.Scope scope, OriginObject page) {
    page.edition++;
    String subject = scope == Ban.Scope.TAG ? "news" : page.key;
    return purge(a, scope, subject, Ban.Force.HARD);
  }

  private OriginObject tagged() {
    return site.page(100_000)
        .with("Surrogate-Key", "front news")
        .with("Cache-Control", "max-age=3600");
  }

  @ParameterizedTest
  @EnumSource
  void itHoldsOnEveryNodeAtOnceAndSparesOtherObjects(Ban.Scope scope) {
    OriginObject other = site.page(SMALL).with("Cache-Tag", "newsletter,front");
    OriginObject page = tagged().varying("Accept-Language");
    crowd(6, page, i -> new String[] {"Accept-Language", "l" + i % 2}).forEach(this::finish);
    get(b, other);

    assertThat(purge(scope, page)).isEqualTo(new PurgeResult(List.of("a", "b", "c"), List.of()));

    site.requests.clear();
    List<SimulatedClient> clients =
        crowd(6, page, i -> new String[] {"Accept-Language", "l" + i % 2});
    IntStream.range(0, 6)
        .forEach(i -> assertBody(finish(clients.get(i)), page.body(2, "l" + i % 2)));
    pass(1);
    assertThat(site.requests).hasSize(2);
    assertThat(get(c, other).source() == CacheStatus.Source.ORIGIN)
        .isEqualTo(scope == Ban.Scope.ALL);
    assertThat(get(a, page, "Accept-Language", "l0").source()).isEqualTo(CacheStatus.Source.LOCAL);
  }

  @ParameterizedTest
  @EnumSource
  void itBeatsAFetchWithOrWithoutItsHead(Ban.Scope scope) {
    for (boolean headless : new boolean[] {true, false}) {
      OriginObject page = tagged();
      page.delay = Duration.ofSeconds(headless ? 5 : 0);
      page.pause = Duration.ofSeconds(5);
      List<SimulatedClient> early = crowd(3, page);
      pass(1);

      purge(scope, page);

      crowd(3, page).forEach(client -> assertBody(finish(client), page.body()));
      early.forEach(this::finish);
      crowd(3, page).forEach(client -> assertBody(finish(client), page.body()));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aSoftPurgeCostsOneRevalidation(Ban.Scope scope) {
    OriginObject page = tagged();
    nodes.forEach(node -> get(node, page));
    site.bytesSent = 0;

    purge(b, scope, scope == Ban.Scope.TAG ? "news" : page.key, Ban.Force.SOFT);

    nodes.forEach(node -> assertBody(get(node, page), page.body()));
    pass(1);
    nodes.forEach(node -> assertThat(get(node, page).source()).isEqualTo(CacheStatus.Source.LOCAL));
    assertThat(site.requests).hasSize(2);
    assertThat(site.bytesSent).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void aMemberThatWasCutOffIsNamedLendsNothingOldAndCatchesUp(Ban.Scope scope) {
    OriginObject page = tagged();
    get(c, page);
    pass(1);
    group.silence(c);

    assertThat(purge(scope, page).missing()).containsExactly("c");

    group.restore(c);
    assertBody(get(b, page), page.body());
    pass(2);
    assertBody(get(c, page), page.body());
  }

  @ParameterizedTest
  @EnumSource
  void aPeersRevalidationUndoesNoLaterPurge(Ban.Force force) {
    for (boolean askerHears : new boolean[] {true, false}) {
      OriginObject page = tagged();
      get(a, page);
      pass(3601);
      page.delay = Duration.ofMillis(20);
      SimulatedClient early = begin(b, page);
      group.run(Duration.ofMillis(10));
      if (!askerHears) {
        group.silence(b);
      }

      a.purge(List.of(new Ban(Ban.Scope.TAG, "news", force)));
      group.run(Duration.ofMillis(5));
      group.restore(b);
      finish(early);

      assertThat(get(a, page).source()).isNotEqualTo(CacheStatus.Source.LOCAL);
    }
  }

  @Test
  void theRestOfABodyFromAPeerDoesNotReviveItsPurgedHead() {
    for (int micros = 0; micros < 1000; micros += 100) {
      OriginObject page = tagged();
      page.size = 2_000_000;
      get(a, page, "Range", "bytes=1000000-");
      pass(1);
      get(b, page, "Range", "bytes=0-0");
      pass(1);
      SimulatedClient early = begin(b, page, "Range", "bytes=1000000-").stall();

      page.edition++;
      b.purge(List.of(new Ban(Ban.Scope.TAG, "news", Ban.Force.SOFT)));
      group.run(Duration.ofNanos(1000L * micros));

      assertThat(get(b, page, "Range", "bytes=1000000-").header("Edition")).isEqualTo("2");
      early.resume();
      finish(early);
      purge(Ban.Scope.ALL, page);
    }
  }

  @Test
  void aFailedRevalidationLendsNoPurgedCopyToThoseWhoJoinedItLater() {
    OriginObject page = tagged().with("Cache-Control", "max-age=1, stale-if-error=600");
    get(a, page);
    pass(3);
    page.unreachable = true;
    page.delay = Duration.ofSeconds(5);
    begin(a, page);
    pass(1);

    purge(Ban.Scope.TAG, page);

    assertThat(get(a, page, "If-None-Match", "\"1-null\"").response).isNull();
  }

  @Test
  void aMemberThatMissedMoreThanIsOnRecordRevalidatesEverything() {
    OriginObject page = tagged();
    OriginObject untouched = tagged();
    List.of(page, untouched).forEach(each -> get(c, each));
    group.silence(c);
    purge(Ban.Scope.KEY, page);
    IntStream.range(0, 20)
        .forEach(i -> purge(a, Ban.Scope.KEY, "x".repeat(1 << 20), Ban.Force.HARD));

    group.restore(c);
    pass(3);

    assertBody(get(c, page), page.body());
    assertThat(get(c, untouched).response.outcome().originStatus()).isEqualTo(304);
  }
}
