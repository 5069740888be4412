package covey.cache.http;

import covey.cache.message.Headers;
import covey.cache.message.Request;

/** Requests and responses written on one line, with {@code " & "} between their fields. */
final class Exchanges {
  static final String KEY = "http://site.test/a/b?q";

  /** The time of day in every test. A value such as {@code @-60} is a date that far from it. */
  static final long NOW = 1_700_000_000L;

  private Exchanges() {}

  static Headers headers(String fields) {
    Headers.Builder headers = new Headers.Builder(4);
    if (fields != null) {
      for (String line : fields.split(" & ", -1)) {
        int colon = line.indexOf(':');
        String value = line.substring(colon + 1).trim();
        headers.add(
            line.substring(0, colon).replace("CC", "Cache-Control"),
            value.startsWith("@") ? date(Long.parseLong(value.substring(1))) : value);
      }
    }
    return headers.build();
  }

  static String date(long fromNow) {
    return HttpDate.format(NOW + fromNow);
  }

  static long seconds(long count) {
    return count * StoredResponse.SECOND;
  }

  static Request get(String fields) {
    return Request.get(KEY).with(headers(fields));
  }

  /** An answer that comes at once, this many seconds into the test. */
  static ResponseTiming timing(Request request, long after) {
    return new ResponseTiming(request, seconds(after), seconds(after), NOW + after);
  }

  static StoredResponse stored(Request request, int status, String fields) {
    return timing(request, 0).read(status, headers(fields), 10, 0xABC).head();
  }

  /** A 200 of ten bytes that answered a plain GET. */
  static StoredResponse stored(String fields) {
    return stored(get(null), 200, fields);
  }
}
