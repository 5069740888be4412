package covey.cache.http;

import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.stored;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValidatorsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # stored                          | 304                           | confirms
      ETag: "a"                         | ETag: "a"                     | true
      ETag: W/"a"                       | ETag: "a"                     | true
      ETag: "a"                         |                               | true
      ETag: "a" & Last-Modified: @-9    | ETag: "b" & Last-Modified: @-9 | false
      Last-Modified: @-9                | Last-Modified: @-9            | true
      Last-Modified: @-9                | Last-Modified: @-5            | false
      """)
  void aNotModifiedMustSpeakOfTheStoredResponse(String stored, String update, boolean confirms) {
    assertThat(Validators.confirms(headers(update), headers(stored))).isEqualTo(confirms);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # stored                           | length | 206 of 10 bytes in all             | continues
      ETag: "a"                          | 10     | ETag: "a"                          | true
      ETag: "a"                          | -1     | ETag: "a"                          | true
      ETag: "a"                          | 11     | ETag: "a"                          | false
      ETag: "a"                          | 10     | ETag: "b"                          | false
      ETag: "a"                          | 10     |                                    | false
      ETag: W/"a"                        | 10     | ETag: W/"a"                        | false
      CC: max-age=9                      | 10     |                                    | false
      Last-Modified: @-9                 | 10     | Last-Modified: @-9                 | true
      Last-Modified: @-9                 | 10     | Last-Modified: @-5                 | false
      Last-Modified: @0                  | 10     | Last-Modified: @0                  | false
      ETag: "a"                          | 10     | ETag: "a" & Content-Encoding: gzip | false
      ETag: "a" & Content-Encoding: gzip | 10     | ETag: "a"                          | true
      ETag: "a" & Content-Encoding: gzip | -1     | ETag: "a"                          | false
      """)
  void partsOfTwoBodiesNeverMix(String stored, long length, String partial, boolean continues) {
    assertThat(Validators.continues(headers(partial), 10, stored(stored).withLength(length)))
        .isEqualTo(continues);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      ETag: "a"                          | ETag: "a"                          | 10 | true
      ETag: "a"                          | ETag: "a"                          | -1 | true
      ETag: "a"                          | ETag: "a"                          | 11 | false
      ETag: "a"                          | ETag: "a" & Content-Encoding: gzip | 10 | false
      ETag: W/"a" & Last-Modified: @-9   | ETag: W/"a" & Last-Modified: @-9   | 10 | false
      ETag: a                            | ETag: a                            | 10 | false
      """)
  void twoFetchesAreTheSameBytesOnlyByAStrongValidator(
      String one, String other, long length, boolean same) {
    StoredResponse second = stored(other).withVersion(2).withLength(length);
    assertThat(stored(one).identity().isSameAs(second.identity())).isEqualTo(same);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      200 | ETag: "a"              | 10 | true
      200 |                        | -1 | true
      200 | ETag: "b"              | 10 | false
      200 | ETag: "a"              | 11 | false
      200 | Content-Encoding: gzip | -1 | false
      410 | ETag: "a"              | 10 | false
      """)
  void anAnswerToHeadMustAgreeInAllThatItSays(
      int status, String fields, long length, boolean describes) {
    Response response = new Response(status, headers(fields), length);
    assertThat(Validators.describes(response, stored("ETag: \"a\""))).isEqualTo(describes);
  }

  @Test
  void theCacheAsksWithItsOwnConditions() {
    Headers client = headers("Accept: x & if-none-match: * & If-Range: \"c\" & Range: bytes=1-");
    Headers own = Validators.conditions(headers("ETag: W/\"a\" & Last-Modified: @-9"));
    assertThat(Validators.unconditional(client).plus(own))
        .isEqualTo(headers("Accept: x & If-None-Match: W/\"a\" & If-Modified-Since: @-9"));
    assertThat(Validators.areForOrigin(client)).isFalse();
    assertThat(Validators.areForOrigin(headers("If-Match: *"))).isTrue();
  }
}
