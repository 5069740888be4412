package covey.cache.http;

import static covey.cache.http.Exchanges.NOW;
import static covey.cache.http.Exchanges.get;
import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.seconds;
import static covey.cache.http.Exchanges.stored;
import static covey.cache.http.Exchanges.timing;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResponseTimingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Date: @0             | 2
      Date: @500           | 2
      Date: @-30           | 30
      Date: @-30 & Age: 50 | 52
      Date: @-90 & Age: 50 | 90
      Age: 50, 7           | 52
      Age: 0 & Age: 50     | 2
      Age: 50;p=1          | 52
      Age: -50             | 2
      Age: 50.0            | 2
      Age: 99999999999999  | 2147483648
      """)
  void ageCountsTwoSecondsOnTheWayWhereverTheClockStarts(String response, long age) {
    for (long asked : new long[] {0, Long.MIN_VALUE, Long.MAX_VALUE - 1}) {
      long received = asked + seconds(2);
      StoredResponse head =
          new ResponseTiming(get(null), asked, received, NOW)
              .read(200, headers("CC: max-age=60 & " + response), 10, 1)
              .head();
      assertThat(head.ageSeconds(received)).isEqualTo(age);
      assertThat(head.shifted(seconds(7)).ageSeconds(received + seconds(7))).isEqualTo(age);
    }
  }

  @Test
  void personalFieldsAreNotStored() {
    String shared = "CC: max-age=60, private=\"x-a\", no-cache=\"X-B, X-C\" & Date: @0";
    String personal = "set-cookie: a=b & X-A: 1 & X-C: 2 & Authentication-Info: nextnonce=1";
    ResponseTiming.Split split =
        timing(get(null), 0).read(200, headers(shared + " & " + personal), 10, 1);
    assertThat(split.head().headers()).isEqualTo(headers(shared));
    assertThat(split.personal()).isEqualTo(headers(personal));
  }

  @Test
  void aValidationReplacesFieldsAndStartsTheAgeAgain() {
    StoredResponse old = stored("CC: max-age=60 & Age: 50 & X-Kept: 1 & X-New: 1 & X-New: 2");
    ResponseTiming.Split split =
        timing(get(null), 100).refresh(old, headers("CC: max-age=90 & x-new: 3 & Set-Cookie: a=b"));
    assertThat(split.head().headers())
        .isEqualTo(headers("X-Kept: 1 & CC: max-age=90 & x-new: 3 & Date: @100"));
    assertThat(split.head().freshUntil()).isEqualTo(seconds(190));
    assertThat(split.head().version()).isEqualTo(old.version());
    assertThat(split.personal()).isEqualTo(headers("Set-Cookie: a=b"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"ETag", "Content-Encoding", "Content-Range", "Content-MD5", "Content-Digest"})
  void aValidationNeitherChangesNorAddsWhatDescribesTheBytes(String name) {
    Headers update = headers(name + ": new");
    assertThat(
            refreshed(stored("CC: max-age=9 & " + name + ": old"), update).headers().joined(name))
        .isEqualTo("old");
    assertThat(refreshed(stored("CC: max-age=9"), update).headers().has(name)).isFalse();
  }

  @Test
  void aValidationCanEndSharing() {
    assertThat(refreshed(stored("CC: max-age=9"), headers("CC: private")).isShareable()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Last-Modified: @0             | false | 200
      Last-Modified: @0 & ETag: "a" | true  | 200
      Last-Modified: @-1            | true  | 206
      """)
  void validationsDoNotMakeAWeakDateStrong(String response, boolean resumable, int status) {
    StoredResponse head = refreshed(refreshed(stored(response), Headers.EMPTY), Headers.EMPTY);
    Request resume = get("Range: bytes=5- & If-Range: " + head.headers().first("Last-Modified"));
    assertThat(head.isResumable()).isEqualTo(resumable);
    assertThat(head.identity().isSameAs(head.withVersion(2).identity())).isEqualTo(resumable);
    assertThat(ResponsePlan.to(resume, head).status()).isEqualTo(status);
  }

  private static StoredResponse refreshed(StoredResponse stored, Headers update) {
    return timing(get(null), 100).refresh(stored, update).head();
  }
}
