package covey.cache.http;

import static covey.cache.http.Exchanges.get;
import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.seconds;
import static covey.cache.http.Exchanges.stored;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import covey.cache.message.CachePolicy;
import covey.cache.message.Request;
import java.lang.management.ManagementFactory;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheStrategyTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # the response's directives                | age | request                      | decision
      max-age=60                                 | 59  |                              | serve
      max-age=60                                 | 60  |                              | stale
      max-age=60, no-cache                       | 1   |                              | stale
      max-age=60, no-cache="X-User"              | 1   |                              | serve
      max-age=60, no-cache="Vary"                | 1   |                              | stale
      max-age=60                                 | 1   | CC: no-cache                 | request
      max-age=60                                 | 1   | Pragma: x, No-Cache          | request
      max-age=60                                 | 1   | Pragma: no-cache & CC: x     | serve
      max-age=60                                 | 10  | CC: max-age=10               | serve
      max-age=60                                 | 11  | CC: max-age=10               | request
      max-age=60                                 | 50  | CC: min-fresh=10             | serve
      max-age=60                                 | 51  | CC: min-fresh=10             | request
      max-age=60                                 | 70  | CC: max-stale=10             | serve
      max-age=60                                 | 71  | CC: max-stale=10             | stale
      max-age=60                                 | 999 | CC: max-stale                | serve
      max-age=60                                 | 70  | CC: max-stale, max-age=65    | stale
      max-age=60, must-revalidate                | 61  | CC: max-stale                | stale
      max-age=60, proxy-revalidate               | 61  | CC: max-stale                | stale
      s-maxage=60                                | 61  | CC: max-stale                | stale
      no-transform                               | 1   | CC: max-stale                | stale
      max-age=60, immutable                      | 30  | CC: max-age=0                | serve
      max-age=60, immutable                      | 30  | CC: no-cache                 | request
      max-age=60, immutable                      | 61  | CC: max-age=0                | stale
      max-age=60, stale-while-revalidate=10      | 70  |                              | refresh
      max-age=60, stale-while-revalidate=10      | 71  |                              | stale
      max-age=60, stale-while-revalidate=10      | 65  | CC: max-age=99               | stale
      max-age=60, stale-while-revalidate=10      | 65  | CC: max-stale=2              | stale
      s-maxage=60, stale-while-revalidate=10     | 65  |                              | stale
      max-age=60                                 | 1   | Authorization: x             | request
      max-age=60, public                         | 1   | Authorization: x             | serve
      max-age=9999999999                         | 1   | CC: max-age=9999999999       | serve
      """)
  void decides(String directives, long age, String request, String expected) {
    CacheStrategy reuse =
        CacheStrategy.decide(
            RequestDirectives.of(headers(request)), tagged(directives), seconds(age));
    String decision = reuse instanceof CacheStrategy.Serve ? "serve" : "refresh";
    assertThat(reuse instanceof CacheStrategy.Revalidate again ? again.reason().label() : decision)
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # the response's directives                    | age  | request               | on 503 | if silent
      max-age=60                                     | 3660 |                       | false  | true
      max-age=60                                     | 3661 |                       | false  | false
      max-age=60                                     | 70   | CC: no-cache          | false  | false
      max-age=60                                     | 70   | CC: max-stale=5       | false  | false
      max-age=60                                     | 70   | CC: stale-if-error=10 | true   | true
      max-age=60, stale-if-error=10                  | 70   |                       | true   | true
      max-age=60, stale-if-error=10                  | 71   |                       | false  | false
      max-age=60, stale-if-error=0                   | 61   |                       | false  | false
      max-age=60, stale-if-error=9000                | 9000 |                       | true   | true
      max-age=60, stale-if-error=10                  | 61   | Authorization: x      | false  | false
      max-age=60, stale-if-error=10, must-revalidate | 61   |                       | false  | false
      max-age=60, no-cache                           | 61   |                       | false  | false
      s-maxage=60                                    | 61   |                       | false  | false
      no-transform                                   | 1    |                       | false  | false
      """)
  void standsInForAFailingOrigin(
      String directives, long age, String request, boolean onError, boolean ifSilent) {
    RequestDirectives asked = RequestDirectives.of(headers(request));
    StoredResponse head = tagged(directives);
    assertThat(CacheStrategy.despiteStatus(CachePolicy.DEFAULT, 503, asked, head, seconds(age)))
        .isEqualTo(onError);
    assertThat(CacheStrategy.despiteSilence(CachePolicy.DEFAULT, asked, head, seconds(age)))
        .isEqualTo(ifSilent);
  }

  @Test
  void onlyFourStatusesAreErrors() {
    StoredResponse head = tagged("max-age=1, stale-if-error=60");
    assertThat(
            IntStream.range(200, 600)
                .filter(
                    status ->
                        CacheStrategy.despiteStatus(
                            CachePolicy.DEFAULT, status, RequestDirectives.NONE, head, seconds(2))))
        .containsExactly(500, 502, 503, 504);
  }

  @Test
  void aPlainHitAllocatesOnlyItsReply() {
    Request request = get("Host: site.test & Accept: */* & Accept-Encoding: gzip, br");
    StoredResponse head = tagged("max-age=60");
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    int hits = 10_000;
    hit(request, head);
    long before = threads.getCurrentThreadAllocatedBytes();
    int served = 0;
    for (int i = 0; i < hits; i++) {
      served += hit(request, head) ? 1 : 0;
    }
    long each = (threads.getCurrentThreadAllocatedBytes() - before) / hits;
    assertThat(served).isEqualTo(hits);
    assertThat(each).isLessThan(160);
  }

  private static boolean hit(Request request, StoredResponse head) {
    return CacheStrategy.decide(RequestDirectives.of(request.headers()), head, 0)
            instanceof CacheStrategy.Serve
        && ResponsePlan.to(request, head).status() == 200;
  }

  private static StoredResponse tagged(String directives) {
    return stored("ETag: \"a\" & CC: " + directives);
  }
}
