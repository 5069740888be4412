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
class FailureTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  @ParameterizedTest
  @CsvSource({"'',true,false", "'',false,false", "'',true,true", "W/,true,false"})
  void aRelayWhosePeerDiesGoesOnFromTheOrigin(String tagPrefix, boolean ranges, boolean chunked) {
    OriginObject page = site.page(LARGE);
    page.tagPrefix = tagPrefix;
    page.ranges = ranges;
    page.chunked = chunked;
    page.pause = Duration.ofMillis(50);
    begin(a, page);
    pass(1);
    List<SimulatedClient> clients = List.of(begin(b, page), begin(b, page), begin(c, page));
    pass(1);

    kill(a);

    clients.forEach(client -> assertBody(finish(client), page.body()));
    assertThat(site.requests).hasSize(tagPrefix.isEmpty() ? 2 : 4);
  }

  @Test
  void aRangeThatWasAnsweredWholeGoesOnWholeWhenThePeerDies() {
    OriginObject page = site.page(LARGE);
    page.tagPrefix = "W/";
    page.chunked = true;
    page.pause = Duration.ofMillis(50);
    begin(a, page);
    pass(1);
    SimulatedClient client = begin(b, page, "Range", "bytes=5-9");
    pass(1);

    kill(a);

    assertBody(finish(client), page.body());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRelayNoticesThatAShortPartitionHasLostItsMessages(boolean headToo) {
    OriginObject page = site.page(LARGE);
    page.delay = Duration.ofMillis(100);
    page.pause = Duration.ofMillis(5);
    begin(a, page);
    group.run(Duration.ofMillis(10));
    SimulatedClient client = begin(b, page);
    group.run(Duration.ofMillis(headToo ? 10 : 120));

    group.silence(b);
    pass(2);
    group.restore(b);

    assertBody(finish(client), page.body());
  }

  @Test
  void withoutAValidatorARelayWhosePeerDiesIsBrokenOff() {
    OriginObject page = site.page(LARGE);
    page.tagged = false;
    page.pause = Duration.ofMillis(50);
    begin(a, page);
    pass(1);
    SimulatedClient client = begin(b, page);
    pass(1);

    kill(a);

    assertThat(finish(client).failure).isNotNull();
    assertBody(get(b, page), page.body());
  }

  @Test
  void aPeerThatFreezesBeforeTheHeadCostsOnlyTime() {
    OriginObject page = site.page(SMALL);
    page.delay = Duration.ofSeconds(2);
    begin(a, page);
    group.run(Duration.ofMillis(10));
    SimulatedClient client = begin(b, page);
    pass(1);

    group.silence(a);

    assertBody(finish(client), page.body());
  }

  @Test
  void aSilentHomeCostsTheTimeoutAndNoMore() {
    pass(1);
    group.silence(c);
    IntStream.range(0, 20).forEach(i -> get(a, site.page(SMALL)));
    for (int i = 0; i < 20; i++) {
      OriginObject page = site.page(SMALL);
      assertThat(timeOf(() -> get(a, page))).isLessThanOrEqualTo(Duration.ofMillis(45));
    }
    assertThat(a.statistics().queryTimeouts()).isBetween(1L, 39L);
  }

  @ParameterizedTest
  @CsvSource({"true,false", "false,false", "true,true", "false,true"})
  void aBodyThatTheOriginCutsShortIsBrokenForEverybodyAndNeverServedAsWhole(
      boolean tagged, boolean chunked) {
    OriginObject page = site.page(LARGE);
    page.tagged = tagged;
    page.chunked = chunked;
    page.breakAt = LARGE / 2;

    assertThat(crowd(6, page)).allMatch(client -> finish(client).failure != null);

    page.breakAt = Integer.MAX_VALUE;
    crowd(6, page).forEach(client -> assertBody(finish(client), page.body()));
  }

  @ParameterizedTest
  @CsvSource({"3000000,true", "20000000,true", "3000000,false", "20000000,false"})
  void aStarterThatStopsReadingHoldsNobodyUpAndCatchesUpLater(int size, boolean tagged) {
    OriginObject page = site.page(size);
    page.tagged = tagged;
    SimulatedClient leader = begin(a, page).stall();
    group.run(Duration.ofMillis(1));

    crowd(3, page).forEach(client -> assertBody(finish(client), page.body()));
    assertThat(site.requests).hasSize(1);

    leader.resume();
    assertBody(finish(leader), page.body());
  }

  @Test
  void aStarterThatLeavesTakesNothingFromTheOthers() {
    OriginObject page = site.page(BEYOND_THE_CACHE);
    begin(a, page).leaveAfter = 1;
    group.run(Duration.ofMillis(1));

    crowd(3, page).forEach(client -> assertBody(finish(client), page.body()));
    assertThat(site.requests).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSlowClientIsBrokenOffRatherThanGivenAnotherVersion(boolean tagged) {
    OriginObject page = site.page(BEYOND_THE_CACHE);
    page.tagged = tagged;
    SimulatedClient slow = begin(a, page).stall();
    get(a, page);
    byte[] first = page.body();
    page.edition++;

    slow.resume();

    assertThat(finish(slow).failure).isNotNull();
    assertThat(Arrays.mismatch(slow.bytesSoFar(), first)).isEqualTo(slow.received());
  }

  @Test
  void aSoleSlowClientSlowsTheOriginAndAFetchThatNobodyWantsStops() {
    OriginObject page = site.page(BEYOND_THE_CACHE);
    SimulatedClient client = begin(a, page).stall();
    pass(10);
    assertThat(site.bytesSent).isLessThan(1_000_000);

    client.leaveAfter = 1;
    client.resume();
    pass(10);
    assertThat(site.bytesSent).isLessThan(1_000_000);
  }

  @Test
  void stalledClientsCannotTakeMoreThanTheBudgetForBytesInFlight() {
    List<SimulatedClient> clients =
        IntStream.range(0, 150).mapToObj(i -> begin(a, site.page(1_000_000)).stall()).toList();
    pass(5);
    assertThat(a.engine().fetchTable.used()).isLessThan(ByteSize.mebibytes(80).bytes());

    OriginObject late = site.page(LARGE);
    assertBody(get(a, late), late.body());
    clients.forEach(SimulatedClient::resume);
    assertThat(clients).allMatch(client -> finish(client).whole);
  }

  @Test
  void aStaleCopyStandsInForAnUnreachableOriginForABoundedTime() {
    OriginObject page = site.page(LARGE);
    get(a, page);
    page.unreachable = true;

    pass(61);
    crowd(6, page).forEach(client -> assertBody(finish(client), page.body()));
    pass(3600);
    assertThat(crowd(6, page)).allMatch(client -> finish(client).failure.status() == 502);
  }

  @ParameterizedTest
  @CsvSource({"'max-age=60, stale-if-error=30',200", "max-age=60,503"})
  void anErrorIsHiddenOnlyWhereTheOriginAllowedIt(String directives, int status) {
    OriginObject page = site.page(SMALL).with("Cache-Control", directives);
    get(a, page);
    pass(61);
    page.status = 503;
    page.headers = Headers.EMPTY;

    assertThat(crowd(6, page)).allMatch(client -> finish(client).response.status() == status);
  }

  @Test
  void staleWhileRevalidateAnswersAtOnceAndRefreshesOnce() {
    OriginObject page =
        site.page(SMALL).with("Cache-Control", "max-age=60, stale-while-revalidate=30");
    get(a, page);
    pass(61);
    page.edition++;
    page.delay = Duration.ofSeconds(2);

    crowd(9, page).forEach(client -> assertBody(finish(client), page.body(1, null)));
    pass(3);
    crowd(9, page).forEach(client -> assertBody(finish(client), page.body()));
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void aLoaderThatThrowsGives502() {
    SimulatedClient client = new SimulatedClient(group.loop());
    Loader broken =
        (request, sink) -> {
          throw new IllegalStateException("shut down");
        };
    a.serve(Request.get("http://site.test/"), broken, client);

    assertThat(finish(client).failure.cause()).contains("shut down");
  }
}
