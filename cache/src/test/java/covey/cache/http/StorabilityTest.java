package covey.cache.http;

import static covey.cache.http.Exchanges.KEY;
import static covey.cache.http.Exchanges.get;
import static covey.cache.http.Exchanges.stored;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StorabilityTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      CC: max-age=60                                  | 60
      CC: MaX-aGe=0060                                | 60
      CC: max-age="60"                                | 60
      CC: max-age=99999999999999999999                | 2147483648
      CC: max-age=60, max-age=5                       | 60
      CC: max-age=60 & CC: s-maxage=5                 | 5
      CC: x="max-age=9, no-store", max-age=60         | 60
      CC: max-age=60 & Expires: @-5                   | 60
      Expires: @60                                    | 60
      Expires: @60 & Date: @-30                       | 90
      Expires: @60 & Date: soon                       | 60
      Last-Modified: @-600                            | 60
      Last-Modified: @-99999999                       | 86400
      Last-Modified: @600                             | 0
      CC: max-age=-60 & Last-Modified: @-600          | 0
      CC: max-age='60' & Last-Modified: @-600         | 0
      CC: max-age =60 & Last-Modified: @-600          | 0
      Expires: 0 & Last-Modified: @-600               | 0
      Expires: @60 & Expires: @90 & ETag: "a"         | 0
      CC: max-age=60 & Set-Cookie: a=b                | 60
      CC: max-age=60, private="X-User"                | 60
      CC: max-age=60, no-store, must-understand       | 60
      CC: max-age=0, stale-while-revalidate=9         | 0
      CC: max-age=60 & CDN-CC: no-store               | 60
      CC: max-age=60, No-Store                        | no-store
      CC: max-age=60, private                         | private
      CC: max-age=60, private="X-User", private       | private
      CC: max-age=60, private=""                      | private
      CC: max-age=60, private=true                    | private
      CC: max-age=60, private="A B"                   | private
      CC: max-age=60, private="Content-Encoding"      | private
      CC: private; max-age=60 & Last-Modified: @-600  | private
      CC: max-age=60, no-cache no-store               | no-store
      CC: max-age=60, x="open & CC: private           | private
      CC: max-age=60 & Vary: Accept & Vary: *         | vary-all
      CC: max-age=60 & Vary: Accept Cookie            | vary-all
      Last-Modified: @-600 & Set-Cookie: a=b          | set-cookie
      Content-Type: text/html                         | no-lifetime
      CC: max-age=0                                   | no-lifetime
      CC: max-age=60, no-cache, stale-if-error=9      | no-lifetime
      CC: s-maxage=0, stale-while-revalidate=9        | no-lifetime
      """)
  void aResponseGetsALifetimeOrAReason(String response, String expected) {
    assertThat(verdict(stored(response))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      301 | Last-Modified: @-600                      | 60
      404 | Last-Modified: @-600                      | 60
      302 | Last-Modified: @-600                      | status
      503 | Last-Modified: @-600                      | status
      599 | Last-Modified: @-600 & CC: public         | 60
      302 | CC: max-age=60                            | 60
      599 | CC: max-age=60                            | 60
      599 | CC: max-age=60, no-store, must-understand | status
      103 | CC: max-age=60                            | status
      304 | CC: max-age=60                            | status
      412 | CC: max-age=60                            | status
      416 | CC: max-age=60                            | status
      429 | CC: max-age=60                            | status
      """)
  void theStatusMatters(int status, String response, String expected) {
    assertThat(verdict(stored(get(null), status, response))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Authorization: x | CC: max-age=60                   | authorization
      Authorization: x | CC: max-age=60, proxy-revalidate | authorization
      Authorization: x | CC: max-age=60, public           | 60
      Authorization: x | CC: max-age=60, must-revalidate  | 60
      Authorization: x | CC: s-maxage=60                  | 60
      Cookie: a=b      | CC: max-age=60                   | 60
      CC: no-store     | CC: max-age=60, public           | request
      """)
  void theRequestMatters(String request, String response, String expected) {
    assertThat(verdict(stored(get(request), 200, response))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      CDN-CC: max-age=60 & CC: no-store               | 60
      CDN-CC: max-age=5, max-age=60                   | 60
      CDN-CC: max-age=60;p=1, x=(a "b"), no-store=?0  | 60
      CDN-CC: no-store & CC: max-age=5                | no-store
      CDN-CC: private=yes, max-age=60                 | private
      CDN-CC: must-revalidate & Expires: @60          | no-lifetime
      CDN-CC: max-age="60" & CC: max-age=5            | 5
      CDN-CC: Max-Age=60 & CC: max-age=5              | 5
      CDN-CC: max-age=60, %% & CC: max-age=5          | 5
      CDN-CC: & CC: max-age=5                         | 5
      """)
  void aGatewayPrefersAWellFormedTargetedField(String response, String expected) {
    assertThat(verdict(under(CachePolicy.DEFAULT.asGateway(), response))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Content-Type: text/html        | 30
      Last-Modified: @-600           | 30
      CC: max-age=50                 | 50
      CC: max-age=1                  | 10
      CC: max-age=1, must-revalidate | 1
      CC: max-age=999                | 100
      CC: no-store                   | no-store
      CC: private                    | private
      """)
  void theOperatorSetsLifetimesButLiftsNoProhibition(String response, String expected) {
    CachePolicy rules =
        new CachePolicy(
            false,
            false,
            false,
            false,
            new CachePolicy.Lifetimes(
                Duration.ofSeconds(30),
                Duration.ofSeconds(10),
                Duration.ofSeconds(100),
                null,
                Map.of(),
                false),
            CachePolicy.Staleness.DEFAULT);
    assertThat(verdict(under(rules, response))).isEqualTo(expected);
  }

  @Test
  void anOperatorsLifetimeDoesNotProlongAnError() {
    Duration hour = Duration.ofHours(1);
    Request request =
        new Request(
            "GET",
            KEY,
            Headers.EMPTY,
            new CachePolicy(
                false,
                false,
                false,
                false,
                new CachePolicy.Lifetimes(hour, hour, null, null, Map.of(), false),
                CachePolicy.Staleness.DEFAULT));
    assertThat(verdict(stored(request, 404, "Server: x"))).isEqualTo("no-lifetime");
    assertThat(verdict(stored(request, 503, "Cache-Control: max-age=5"))).isEqualTo("5");
  }

  @Test
  void aRouteCanShareCookies() {
    CachePolicy rules =
        new CachePolicy(
            false,
            false,
            true,
            false,
            new CachePolicy.Lifetimes(null, null, null, null, Map.of(), false),
            CachePolicy.Staleness.DEFAULT);
    StoredResponse head = under(rules, "Last-Modified: @-600 & Set-Cookie: a=b");
    assertThat(head.isShareable()).isTrue();
    assertThat(head.headers().first("Set-Cookie")).isEqualTo("a=b");
  }

  @Test
  void aNegativeLifetimeIsRefused() {
    assertThatThrownBy(
            () ->
                new CachePolicy(
                    false,
                    false,
                    false,
                    false,
                    new CachePolicy.Lifetimes(
                        Duration.ofSeconds(-1), null, null, null, Map.of(), false),
                    CachePolicy.Staleness.DEFAULT))
        .hasMessage("the default lifetime cannot be negative");
  }

  private static StoredResponse under(CachePolicy rules, String response) {
    return stored(new Request("GET", KEY, Headers.EMPTY, rules), 200, response);
  }

  private static String verdict(StoredResponse head) {
    Freshness freshness = head.freshness();
    return head.isShareable() ? String.valueOf(freshness.lifetime()) : freshness.refusal().label();
  }

  @Test
  void aResponseWithTooManyTagsIsNotStored() {
    Request request = Request.get("http://site/");
    String fields =
        "CC: max-age=60 & Surrogate-Key: "
            + IntStream.range(0, 10_000).mapToObj(i -> "t" + i).collect(joining(" "));
    assertThat(verdict(stored(request, 200, fields))).isEqualTo("60");
    assertThat(verdict(stored(request, 200, fields + " & X-Magento-Tags: t1,t2"))).isEqualTo("60");
    assertThat(verdict(stored(request, 200, fields + " & Cache-Tag: c")))
        .isEqualTo("too-many-tags");
  }
}
