package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Peers, origins and clients fail, and only the guilty suffer. */
class TroubleTest extends Scene {
  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  @ParameterizedTest
  @CsvSource({"'',true,false", "'',false,false", "'',true,true", "W/,true,false"})
  void aRelayWhosePeerDiesGoesOnFromTheOrigin(String tagPrefix, boolean ranges, boolean chunked) {
    Page page = site.page(LARGE);
    page.tagPrefix = tagPrefix;
    page.ranges = ranges;
    page.chunked = chunked;
    page.pause = Duration.ofMillis(50);
    begin(a, page);
    pass(1);
    List<Visit> visits = List.of(begin(b, page), begin(b, page), begin(c, page));
    pass(1);

    kill(a);

    visits.forEach(visit -> assertBody(finish(visit), page.body()));
    assertThat(site.requests).hasSize(tagPrefix.isEmpty() ? 2 : 4);
  }

  @Test
  void aRangeThatWasAnsweredWholeGoesOnWholeWhenThePeerDies() {
    Page page = site.page(LARGE);
    page.tagPrefix = "W/";
    page.chunked = true;
    page.pause = Duration.ofMillis(50);
    begin(a, page);
    pass(1);
    Visit visit = begin(b, page, "Range", "bytes=5-9");
    pass(1);

    kill(a);

    assertBody(finish(visit), page.body());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRelayNoticesThatAShortPartitionHasLostItsMessages(boolean headToo) {
    Page page = site.page(LARGE);
    page.delay = Duration.ofMillis(100);
    page.pause = Duration.ofMillis(5);
    begin(a, page);
    group.run(Duration.ofMillis(10));
    Visit visit = begin(b, page);
    group.run(Duration.ofMillis(headToo ? 10 : 120));

    group.silence(b);
    pass(2);
    group.restore(b);

    assertBody(finish(visit), page.body());
  }

  @Test
  void withoutAValidatorARelayWhosePeerDiesIsBrokenOff() {
    Page page = site.page(LARGE);
    page.tagged = false;
    page.pause = Duration.ofMillis(50);
    begin(a, page);
    pass(1);
    Visit visit = begin(b, page);
    pass(1);

    kill(a);

    assertThat(finish(visit).failure).isNotNull();
    assertBody(get(b, page), page.body());
  }

  @Test
  void aPeerThatFreezesBeforeTheHeadCostsOnlyTime() {
    Page page = site.page(SMALL);
    page.delay = Duration.ofSeconds(2);
    begin(a, page);
    group.run(Duration.ofMillis(10));
    Visit visit = begin(b, page);
    pass(1);

    group.silence(a);

    assertBody(finish(visit), page.body());
  }

  @Test
  void aSilentHomeCostsTheTimeoutAndNoMore() {
    pass(1);
    group.silence(c);
    IntStream.range(0, 20).forEach(i -> get(a, site.page(SMALL)));
    for (int i = 0; i < 20; i++) {
      Page page = site.page(SMALL);
      assertThat(timeOf(() -> get(a, page))).isLessThanOrEqualTo(Duration.ofMillis(45));
    }
    assertThat(a.statistics().queryTimeouts()).isBetween(1L, 39L);
  }

  @ParameterizedTest
  @CsvSource({"true,false", "false,false", "true,true", "false,true"})
  void aBodyThatTheOriginCutsShortIsBrokenForEverybodyAndNeverServedAsWhole(
      boolean tagged, boolean chunked) {
    Page page = site.page(LARGE);
    page.tagged = tagged;
    page.chunked = chunked;
    page.breakAt = LARGE / 2;

    assertThat(crowd(6, page)).allMatch(visit -> finish(visit).failure != null);

    page.breakAt = Integer.MAX_VALUE;
    crowd(6, page).forEach(visit -> assertBody(finish(visit), page.body()));
  }

  @ParameterizedTest
  @CsvSource({"3000000,true", "20000000,true", "3000000,false", "20000000,false"})
  void aStarterThatStopsReadingHoldsNobodyUpAndCatchesUpLater(int size, boolean tagged) {
    Page page = site.page(size);
    page.tagged = tagged;
    Visit starter = begin(a, page).stall();
    group.run(Duration.ofMillis(1));

    crowd(3, page).forEach(visit -> assertBody(finish(visit), page.body()));
    assertThat(site.requests).hasSize(1);

    starter.resume();
    assertBody(finish(starter), page.body());
  }

  @Test
  void aStarterThatLeavesTakesNothingFromTheOthers() {
    Page page = site.page(BEYOND_THE_CACHE);
    begin(a, page).leaveAfter = 1;
    group.run(Duration.ofMillis(1));

    crowd(3, page).forEach(visit -> assertBody(finish(visit), page.body()));
    assertThat(site.requests).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSlowClientIsBrokenOffRatherThanGivenAnotherVersion(boolean tagged) {
    Page page = site.page(BEYOND_THE_CACHE);
    page.tagged = tagged;
    Visit slow = begin(a, page).stall();
    get(a, page);
    byte[] first = page.body();
    page.edition++;

    slow.resume();

    assertThat(finish(slow).failure).isNotNull();
    assertThat(Arrays.mismatch(slow.bytesSoFar(), first)).isEqualTo(slow.received());
  }

  @Test
  void aSoleSlowClientSlowsTheOriginAndAFetchThatNobodyWantsStops() {
    Page page = site.page(BEYOND_THE_CACHE);
    Visit visit = begin(a, page).stall();
    pass(10);
    assertThat(site.bytesSent).isLessThan(1_000_000);

    visit.leaveAfter = 1;
    visit.resume();
    pass(10);
    assertThat(site.bytesSent).isLessThan(1_000_000);
  }

  @Test
  void stalledClientsCannotTakeMoreThanTheBudgetForBytesInFlight() {
    List<Visit> visits =
        IntStream.range(0, 150).mapToObj(i -> begin(a, site.page(1_000_000)).stall()).toList();
    pass(5);
    assertThat(a.engine().flights.used()).isLessThan(ByteSize.mebibytes(80).bytes());

    Page late = site.page(LARGE);
    assertBody(get(a, late), late.body());
    visits.forEach(Visit::resume);
    assertThat(visits).allMatch(visit -> finish(visit).whole);
  }

  @Test
  void aStaleCopyStandsInForAnUnreachableOriginForABoundedTime() {
    Page page = site.page(LARGE);
    get(a, page);
    page.unreachable = true;

    pass(61);
    crowd(6, page).forEach(visit -> assertBody(finish(visit), page.body()));
    pass(3600);
    assertThat(crowd(6, page)).allMatch(visit -> finish(visit).failure.status() == 502);
  }

  @ParameterizedTest
  @CsvSource({"'max-age=60, stale-if-error=30',200", "max-age=60,503"})
  void anErrorIsHiddenOnlyWhereTheOriginAllowedIt(String directives, int status) {
    Page page = site.page(SMALL).with("Cache-Control", directives);
    get(a, page);
    pass(61);
    page.status = 503;
    page.headers = Headers.EMPTY;

    assertThat(crowd(6, page)).allMatch(visit -> finish(visit).response.status() == status);
  }

  @Test
  void staleWhileRevalidateAnswersAtOnceAndRefreshesOnce() {
    Page page = site.page(SMALL).with("Cache-Control", "max-age=60, stale-while-revalidate=30");
    get(a, page);
    pass(61);
    page.edition++;
    page.delay = Duration.ofSeconds(2);

    crowd(9, page).forEach(visit -> assertBody(finish(visit), page.body(1, null)));
    pass(3);
    crowd(9, page).forEach(visit -> assertBody(finish(visit), page.body()));
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void aLoaderThatThrowsGives502() {
    Visit visit = new Visit(group.loop());
    Loader broken =
        (request, sink) -> {
          throw new IllegalStateException("shut down");
        };
    a.serve(Request.get("http://site.test/"), broken, visit);

    assertThat(finish(visit).failure.cause()).contains("shut down");
  }
}
