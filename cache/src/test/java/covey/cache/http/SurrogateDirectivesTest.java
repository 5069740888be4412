package covey.cache.http;

import static covey.cache.http.Exchanges.KEY;
import static covey.cache.http.Exchanges.NOW;
import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.stored;
import static covey.cache.http.Exchanges.timing;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SurrogateDirectivesTest {
  private static final CachePolicy REVERSE = CachePolicy.DEFAULT.asGateway();
  private static final CachePolicy ASKING = asking(null, null);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      # The fields beside max-age=60                          | reverse  | surrogate-ttl
      X-Accel-Expires: 0                                      | no-store | no-store
      X-Accel-Expires: 9 & X-Accel-Expires: 00                | no-store | no-store
      X-Accel-Expires: 0 & CDN-CC: max-age=5                  | no-store | no-store
      Surrogate-Control: No-Store, content="BigPipe/1.0"      | no-store | no-store
      Surrogate-Control: no-store;covey                       | no-store | no-store
      Surrogate-Control: max-age=9; no-store                  | no-store | no-store
      Surrogate-Control: no-store & X-Accel-Expires: 9        | no-store | no-store
      Surrogate-Control: no-store & CC: must-understand       | no-store | no-store
      Surrogate-Control: no-store;edge                        | 60       | 60
      Surrogate-Control: no-store-remote                      | 60       | 60
      Surrogate-Control: content="ESI/1.0"                    | 60       | 60
      Surrogate-Control: max-age=9                            | 60       | 9
      Surrogate-Control: max-age=9+600                        | 60       | 9
      Surrogate-Control: max-age=9;edge                       | 60       | 60
      Surrogate-Control: max-age=7, max-age=9;covey           | 60       | 9
      Surrogate-Control: no-store;edge, max-age=9             | 60       | 9
      Surrogate-Control: max-age=soon & ETag: "a"             | 60       | 0
      Surrogate-Control: max-age=9 & CDN-CC: max-age=5        | 5        | 9
      Surrogate-Control: max-age=9 & CDN-CC: no-store         | no-store | no-store
      Surrogate-Control: max-age=9 & CC: private, no-store    | no-store | 9
      X-Accel-Expires: 900 & Surrogate-Control: max-age=9     | 60       | 900
      X-Accel-Expires: 99999999999999999999                   | 60       | 2147483648
      X-Accel-Expires: off                                    | 60       | no-lifetime
      X-Accel-Expires: 9 & Vary: *                            | vary-all | vary-all
      """)
  void prohibitionsHoldInEveryReverseProxyAndLifetimesWhereARuleAsks(
      String fields, String reverse, String asking) {
    String response = "CC: max-age=60 & " + fields;
    assertThat(verdict(under(REVERSE, null, response))).isEqualTo(reverse);
    assertThat(verdict(under(ASKING, null, response))).isEqualTo(asking);
  }

  @Test
  void aForwardProxyObeysNeither() {
    CachePolicy forward = CachePolicy.DEFAULT.with(ASKING.lifetimes());
    for (String field :
        new String[] {"X-Accel-Expires: 0", "X-Accel-Expires: 9", "Surrogate-Control: no-store"}) {
      assertThat(verdict(under(forward, null, "CC: max-age=60 & " + field))).isEqualTo("60");
    }
  }

  @Test
  void aTimeCountsFromTheDate() {
    ResponseTiming timing = timing(request(ASKING, null), 0);
    Headers fields = headers("Date: @-10 & ETag: \"a\"").with("X-Accel-Expires", "@" + (NOW + 50));
    StoredResponse head = timing.read(200, fields, 1, 1).head();
    assertThat(head.freshUntil()).isEqualTo(Exchanges.seconds(50));
    assertThat(verdict(timing(timing.request(), 70).refresh(head, Headers.EMPTY).head()))
        .isEqualTo("0");
  }

  @Test
  void aLifetimeOverrulesWhatIsSaidToBrowsers() {
    Freshness terms =
        under(ASKING, null, "X-Accel-Expires: 9 & CC: no-cache, must-revalidate, s-maxage=1")
            .freshness();
    assertThat(terms.alwaysValidate() || terms.neverStale()).isFalse();
    assertThat(terms.lifetime()).isEqualTo(9);
  }

  @Test
  void aLifetimeMakesNothingPersonalPublic() {
    String page = "X-Accel-Expires: 9 & CC: private";
    assertThat(verdict(under(ASKING, "Cookie: id=1", page))).isEqualTo("private");
    assertThat(verdict(under(ASKING, "Authorization: Basic eA==", "X-Accel-Expires: 9")))
        .isEqualTo("authorization");
    String fields = "X-Accel-Expires: 9 & CC: private=\"X-User\" & X-User: a & Set-Cookie: a=b";
    StoredResponse head = under(ASKING, null, fields);
    assertThat(verdict(head)).isEqualTo("9");
    assertThat(head.headers().has("X-User") || head.headers().has("Set-Cookie")).isFalse();
  }

  @Test
  void theOperatorsLifetimesComeFirstButLiftNoProhibition() {
    CachePolicy forcing = asking(null, Duration.ofSeconds(5));
    assertThat(verdict(under(forcing, null, "X-Accel-Expires: 9"))).isEqualTo("5");
    assertThat(verdict(under(forcing, null, "X-Accel-Expires: 0"))).isEqualTo("no-store");
    assertThat(verdict(under(forcing, null, "Surrogate-Control: no-store"))).isEqualTo("no-store");
    assertThat(verdict(under(asking(Duration.ofSeconds(3), null), null, "X-Accel-Expires: 9")))
        .isEqualTo("3");
  }

  @Test
  void aValidationRenewsChangesOrEndsTheLifetime() {
    StoredResponse head = under(ASKING, null, "X-Accel-Expires: 9 & ETag: \"a\"");
    ResponseTiming later = timing(request(ASKING, null), 20);
    assertThat(later.refresh(head, Headers.EMPTY).head().freshUntil())
        .isEqualTo(Exchanges.seconds(29));
    assertThat(verdict(later.refresh(head, headers("X-Accel-Expires: 4")).head())).isEqualTo("4");
    assertThat(verdict(later.refresh(head, headers("Surrogate-Control: no-store")).head()))
        .isEqualTo("no-store");
  }

  private static CachePolicy asking(Duration greatest, Duration forced) {
    return REVERSE.with(new CachePolicy.Lifetimes(null, null, greatest, forced, Map.of(), true));
  }

  private static Request request(CachePolicy rules, String fields) {
    return new Request("GET", KEY, headers(fields), rules);
  }

  private static StoredResponse under(CachePolicy rules, String request, String response) {
    return stored(request(rules, request), 200, response);
  }

  private static String verdict(StoredResponse head) {
    Freshness freshness = head.freshness();
    return head.isShareable() ? String.valueOf(freshness.lifetime()) : freshness.refusal().label();
  }
}
