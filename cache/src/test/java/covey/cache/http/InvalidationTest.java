package covey.cache.http;

import static covey.cache.http.Exchanges.KEY;
import static covey.cache.http.Exchanges.headers;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InvalidationTest {
  @ParameterizedTest
  @CsvSource({
    "POST, 200, true",
    "PUT, 303, true",
    "M-SEARCH, 204, true",
    "DELETE, 404, false",
    "POST, 500, false",
    "GET, 200, false",
    "OPTIONS, 200, false"
  })
  void aSuccessfulWriteDropsItsTargetAndLocations(String method, int status, boolean drops) {
    Response response = new Response(status, headers("Location: /x & Content-Location: y"), 0);
    assertThat(Invalidation.by(request(method), response))
        .isEqualTo(drops ? List.of(KEY, "http://site.test/x", "http://site.test/a/y") : List.of());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      http://h/a/b?q | c#part             | http://h/a/c
      http://h/a/b?q | ?r={x}             | http://h/a/b?r={x}
      http://h/a/b?q | ''                 | http://h/a/b?q
      http://h/a/b?q | ../../../c/./d/..  | http://h/c/
      http://h/a/b?q | /c%2Fd//e          | http://h/c%2Fd//e
      http://h/a/b?q | HTTP://H:80        | http://h/
      http://h       | c                  | http://h/c
      https://h/a    | //h:443/c          | https://h/c
      http://h/a     | https://h/a        |
      http://h/a     | http://h:8080/a    |
      http://h/a     | //other/a          |
      http://h/a     | http://h@other/a   |
      """)
  void aLocationCountsOnlyWithinTheSameOrigin(String key, String reference, String expected) {
    assertThat(Invalidation.resolve(key, reference)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "POST, 200, b?q, true",
    "POST, 200, b, false",
    "POST, 500, b?q, false",
    "PUT, 200, b?q, false"
  })
  void aPostMayBringTheNewState(String method, int status, String location, boolean replaces) {
    Response response = new Response(status, Headers.of("Content-Location", location), 0);
    assertThat(Invalidation.isReplacedBy(request(method), response)).isEqualTo(replaces);
  }

  private static Request request(String method) {
    return new Request(method, KEY, Headers.EMPTY, CachePolicy.DEFAULT);
  }
}
