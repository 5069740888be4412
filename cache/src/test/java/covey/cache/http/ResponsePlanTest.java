package covey.cache.http;

import static covey.cache.http.Exchanges.KEY;
import static covey.cache.http.Exchanges.get;
import static covey.cache.http.Exchanges.headers;
import static covey.cache.http.Exchanges.stored;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResponsePlanTest {
  private static final String BODY = "0123456789";
  private static final StoredResponse HEAD =
      stored("ETag: \"a,\\\" & Last-Modified: @-60 & Content-Type: text/plain & Content-MD5: x");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
                                                      | 200 | 0123456789 |
      If-None-Match: "a,\\"                           | 304 |            |
      If-None-Match: "b\\", W/"a,\\", "c"             | 304 |            |
      If-None-Match: *                                | 304 |            |
      If-None-Match: "b" & If-Modified-Since: @0      | 200 | 0123456789 |
      If-Modified-Since: @-60                         | 304 |            |
      If-Modified-Since: @-61                         | 200 | 0123456789 |
      If-Modified-Since: yesterday                    | 200 | 0123456789 |
      If-Modified-Since: @0 & If-Modified-Since: @0   | 200 | 0123456789 |
      If-Modified-Since: @0 & Range: bytes=2-4        | 304 |            |
      Range: bytes=2-4                                | 206 | 234        | bytes 2-4/10
      Range: BYTES=7-                                 | 206 | 789        | bytes 7-9/10
      Range: bytes=-2                                 | 206 | 89         | bytes 8-9/10
      Range: bytes=8-99999999999999999999999          | 206 | 89         | bytes 8-9/10
      Range: bytes=-99999999999999999999999           | 206 | 0123456789 | bytes 0-9/10
      Range: bytes=50-, 1-1                           | 206 | 1          | bytes 1-1/10
      Range: bytes=10-                                | 416 |            | bytes */10
      Range: bytes=99999999999999999999999-           | 416 |            | bytes */10
      Range: bytes=-0                                 | 416 |            | bytes */10
      Range: bytes=4-2                                | 200 | 0123456789 |
      Range: bytes=-                                  | 200 | 0123456789 |
      Range: lines=2-4                                | 200 | 0123456789 |
      Range: bytes=0-5, 3-8                           | 200 | 0123456789 |
      Range: bytes=2-4 & If-Range: "a,\\"             | 206 | 234        | bytes 2-4/10
      Range: bytes=2-4 & If-Range: @-60               | 206 | 234        | bytes 2-4/10
      Range: bytes=2-4 & If-Range: W/"a,\\"           | 200 | 0123456789 |
      Range: bytes=2-4 & If-Range: @-59               | 200 | 0123456789 |
      """)
  void answersConditionsAndRanges(String request, int status, String content, String range) {
    ResponsePlan reply = ResponsePlan.to(get(request), HEAD);
    assertThat(reply.status()).isEqualTo(status);
    assertThat(content(reply)).isEqualTo(content == null ? "" : content);
    assertThat(reply.headers().first("Content-Range")).isEqualTo(range);
    assertThat(reply.length()).isEqualTo(status == 304 ? -1 : content(reply).length());
  }

  @Test
  void severalRangesMakeAMultipartBody() {
    ResponsePlan reply = ResponsePlan.to(get("Range: bytes=1-2, -3"), HEAD);
    assertThat(reply.headers().first("Content-Type"))
        .isEqualTo("multipart/byteranges; boundary=covey-0000000000000abc");
    assertThat(content(reply))
        .hasSize((int) reply.length())
        .isEqualTo(
            """

        --covey-0000000000000abc
        Content-Type: text/plain
        Content-Range: bytes 1-2/10

        12
        --covey-0000000000000abc
        Content-Type: text/plain
        Content-Range: bytes 7-9/10

        789
        --covey-0000000000000abc--
        """
                .replace("\n", "\r\n"));
    assertThat(reply.reach()).isEqualTo(new Span(1, 10));
  }

  @Test
  void rangesAreIgnoredWhereTheyCannotBeServed() {
    Request two = get("Range: bytes=1-2, 5-6");
    assertThat(ResponsePlan.to(two, stored("CC: max-age=9 & Content-Encoding: gzip")).status())
        .isEqualTo(200);
    assertThat(ResponsePlan.to(two, HEAD.withLength(Response.UNKNOWN_LENGTH)).status())
        .isEqualTo(200);
    assertThat(ResponsePlan.to(get("Range: bytes=" + "1-1,".repeat(33)), HEAD).status())
        .isEqualTo(200);
  }

  @Test
  void aReplyLeavesOutFieldsThatDoNotDescribeIt() {
    assertThat(ResponsePlan.to(get("Range: bytes=1-2"), HEAD).headers().has("Content-MD5"))
        .isFalse();
    Headers notModified = ResponsePlan.to(get("If-None-Match: *"), HEAD).headers();
    assertThat(notModified.has("Content-Type")).isFalse();
    assertThat(notModified.has("ETag")).isTrue();
  }

  @Test
  void headHasALengthButNoBodyOrRange() {
    Request head = new Request("HEAD", KEY, headers("Range: bytes=1-2"), CachePolicy.DEFAULT);
    assertThat(ResponsePlan.to(head, HEAD))
        .isEqualTo(new ResponsePlan(200, HEAD.headers(), 10, List.of()));
  }

  @ParameterizedTest
  @CsvSource({"GET, 404", "GET, 301", "POST, 200"})
  void conditionsAndRangesApplyOnlyToSuccessfulReads(String method, int status) {
    Request request =
        new Request(
            method, KEY, headers("If-None-Match: * & Range: bytes=1-2"), CachePolicy.DEFAULT);
    ResponsePlan reply = ResponsePlan.to(request, stored(get(null), status, "CC: max-age=9"));
    assertThat(reply.status()).isEqualTo(status);
    assertThat(content(reply)).isEqualTo(BODY);
  }

  private static String content(ResponsePlan reply) {
    return reply.parts().stream()
        .map(
            part ->
                part.text() + BODY.substring((int) part.span().start(), (int) part.span().end()))
        .collect(Collectors.joining());
  }
}
