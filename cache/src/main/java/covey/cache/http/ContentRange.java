package covey.cache.http;

import covey.cache.message.Response;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Which part of a body of known length a 206 carries (RFC 9110 section 14.4). */
public record ContentRange(Span span, long wholeLength) {
  private static final Pattern FORM =
      Pattern.compile("bytes (\\d{1,14})-(\\d{1,14})/(\\d{1,14})", Pattern.CASE_INSENSITIVE);

  /** The part, or null unless there is exactly one and its numbers agree with the response's. */
  public static @Nullable ContentRange of(Response partial) {
    Matcher form = FORM.matcher(String.valueOf(partial.headers().joined("Content-Range")));
    if (!form.matches()) {
      return null;
    }
    long start = Long.parseLong(form.group(1));
    long end = Long.parseLong(form.group(2)) + 1;
    long whole = Long.parseLong(form.group(3));
    boolean fits = partial.length() == Response.UNKNOWN_LENGTH || partial.length() == end - start;
    return start < end && end <= whole && fits
        ? new ContentRange(new Span(start, end), whole)
        : null;
  }

  String field() {
    return "bytes " + span.start() + "-" + (span.end() - 1) + "/" + wholeLength;
  }
}
