package covey.cache.message;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheStatusTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # reason | peer | origin | collapsed | age | ttl | Cache-Status
               |      | 0      | false     | 5   | 55  | n; hit; ttl=55
               |      | 0      | false     | -1  | 0   | n; hit
      URI_MISS |      | 200    | false     | -1  | 0   | n; fwd=uri-miss; fwd-status=200
      URI_MISS |      | 200    | true      | 0   | 60  | n; fwd=uri-miss; fwd-status=200; ttl=60; collapsed
      URI_MISS | p    | 0      | false     | 5   | 55  | p; hit, n; fwd=uri-miss; ttl=55
      URI_MISS | p    | 200    | false     | 0   | 60  | p; fwd=miss; collapsed, n; fwd=uri-miss; ttl=60
      STALE    |      | 503    | false     | 70  | -10 | n; fwd=stale; fwd-status=503; ttl=-10
      NO_STORE |      | 200    | false     | -1  | 0   | n; fwd=miss; fwd-status=200; detail=no-store
      """)
  void writesCacheStatus(
      ForwardReason reason,
      String peer,
      int origin,
      boolean collapsed,
      long age,
      long ttl,
      String expected) {
    assertThat(new CacheStatus(reason, peer, origin, collapsed, age, ttl).cacheStatus("n"))
        .isEqualTo(expected);
  }

  @Test
  void aNameThatIsNoTokenIsQuotedAndCannotBreakOut() {
    assertThat(CacheStatus.member("edge-1.test:80")).isEqualTo("edge-1.test:80");
    assertThat(CacheStatus.member("1st")).isEqualTo("\"1st\"");
    assertThat(CacheStatus.member("a\"; hit\r\n\\")).isEqualTo("\"a?; hit???\"");
  }
}
