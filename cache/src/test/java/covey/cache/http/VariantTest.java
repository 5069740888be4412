package covey.cache.http;

import static covey.cache.http.Exchanges.get;
import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.stored;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Request;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VariantTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # response             | first request             | second request            | suits
      Vary: A                | A: 1 & B: 1               | a: 1 & B: 2               | true
      Vary: A                | A: 1                      | A: 2                      | false
      Vary: A                | A: x                      | A: X                      | false
      Vary: A                | A: 1                      |                           | false
      Vary: A                | A:                        |                           | false
      Vary: A                |                           |                           | true
      Vary: A                | A: 1,2                    | A: 1 & A: 2               | true
      Vary: A                | A: 1,2                    | A: 2,1                    | false
      Vary: A                | A: "1,2"                  | A: "1, 2"                 | false
      Vary: A & Vary: b      | A: 1 & B: 2               | A: 2 & B: 1               | false
      Vary: Cookie           | Cookie: a=1,2             | Cookie: a=1, 2            | false
      Vary: Accept-Language  | Accept-Language: en, de   | Accept-Language: DE,en    | true
      Vary: Accept-Encoding  | Accept-Encoding: gzip     | Accept-Encoding: gzip;q=0 | false
      Content-Encoding: gzip | Accept-Encoding: gzip     |                           | false
      """)
  void matchesAlikeHereAndOnAPeer(String response, String first, String second, boolean suits) {
    Variant variant = stored(get(first), 200, "CC: max-age=9 & " + response).variant();
    SelectingHeaders here = SelectingHeaders.of(headers(second));
    assertThat(variant.suits(here)).isEqualTo(suits);
    assertThat(variant.suits(SelectingHeaders.imported(here.export()))).isEqualTo(suits);
    assertThat(variant.siblingFor(here).equals(variant)).isEqualTo(suits);
  }

  @Test
  void credentialsAreNeitherStoredNorExported() {
    Request request = get("Cookie: id=secret & X-Key: secret");
    StoredResponse head = stored(request, 200, "CC: max-age=9 & Vary: Cookie, X-Key");
    assertThat(head.toString()).contains("x-key").doesNotContain("secret");
    assertThat(SelectingHeaders.of(request.headers()).export().toString())
        .contains("x-key")
        .doesNotContain("secret");
  }
}
