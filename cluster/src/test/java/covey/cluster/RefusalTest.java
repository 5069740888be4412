package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Request;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An origin that refuses the cache's version of a request is asked as the client asked. */
class RefusalTest extends SimulatedGroup {
  private final OriginObject page = site.page(LARGE);

  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  private void signed(String field, String value) {
    page.refuses = request -> !value.equals(request.headers().first(field));
  }

  @ParameterizedTest
  @ValueSource(ints = {400, 401, 403, 405, 406, 412, 416, 501})
  void aSignedRange(int status) {
    page.refusal = status;
    signed("Range", "bytes=100-199");

    assertBody(get(a, page, "Range", "bytes=100-199"), page.part(100, 200));
    assertThat(site.requests).hasSize(2);
    crowd(6, page, i -> new String[] {"Range", "bytes=100-199"})
        .forEach(client -> assertBody(finish(client), page.part(100, 200)));
  }

  @Test
  void aSignedRangeOfTheWholeBody() {
    signed("Range", "bytes=0-");

    assertBody(get(a, page, "Range", "bytes=0-"), page.body());
  }

  @Test
  void severalSignedRanges() {
    signed("Range", "bytes=0-9,2000000-2000009");

    assertThat(get(a, page, "Range", "bytes=0-9,2000000-2000009").response.status()).isEqualTo(206);
  }

  @Test
  void aSignedCondition() {
    signed("If-None-Match", "\"1-null\"");

    assertThat(get(a, page, "If-None-Match", "\"1-null\"").response.status()).isEqualTo(304);
  }

  @Test
  void aRefusedValidationIsRepeatedOnceForAllWhoWait() {
    get(a, page);
    pass(61);
    page.refuses = request -> request.headers().has("If-None-Match");

    crowd(9, page).forEach(client -> assertBody(finish(client), page.body()));

    assertThat(site.requests).hasSize(3);
  }

  @Test
  void aHeadThatWasTurnedIntoAGetToRefreshTheCopy() {
    page.with("Cache-Control", "max-age=60, stale-while-revalidate=30");
    get(a, page);
    pass(61);
    page.refuses = Request::isGet;

    finish(ask(a, "HEAD", page));
    pass(1);

    assertBody(get(a, page), page.body());
    assertThat(site.requests).extracting(Request::method).containsExactly("GET", "GET", "HEAD");
  }

  @Test
  void aContinuationBeforeTheHead() {
    get(a, page, "Range", "bytes=0-9");
    page.refuses = request -> request.headers().has("Range");

    assertBody(get(a, page), page.body());
    assertBody(get(b, page), page.body());
    assertThat(site.requests).hasSize(3);
  }

  @Test
  void aContinuationInTheMiddleOfABody() {
    page.pause = Duration.ofMillis(50);
    page.refuses = request -> request.headers().has("Range");
    begin(a, page);
    pass(1);
    SimulatedClient client = begin(b, page);
    pass(1);

    kill(a);

    assertBody(finish(client), page.body());
  }

  @ParameterizedTest
  @ValueSource(ints = {403, 405, 501})
  void oneClientsRefusedRangeIsNotTheAnswerForOthers(int status) {
    page.refusal = status;
    page.refuses = request -> request.headers().has("Range");

    SimulatedClient ranged = begin(a, page, "Range", "bytes=100-199");
    List<SimulatedClient> others = crowd(3, page);

    assertThat(finish(ranged).response.status()).isEqualTo(status);
    others.forEach(client -> assertBody(finish(client), page.body()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET", "HEAD"})
  void norDoesItEndTheStoredCopy(String method) {
    get(a, page);
    page.refusal = 405;
    page.refuses = request -> true;

    finish(ask(a, method, page, "Range", "bytes=100-199", "Cache-Control", "no-cache"));

    assertBody(get(a, page), page.body());
  }

  @ParameterizedTest
  @ValueSource(ints = {403, 404})
  void aRequestThatWentOutAsItCameIsNotRepeated(int status) {
    page.refusal = status;
    page.refuses = request -> true;

    assertThat(get(a, page, "Range", "bytes=0-262143").response.status()).isEqualTo(status);
    assertThat(site.requests).hasSize(1);
    OriginObject plain = site.page(SMALL);
    plain.status = status;
    assertThat(crowd(6, plain)).allMatch(client -> finish(client).response.status() == status);
    assertThat(site.requests).hasSize(2);
  }
}
