package covey.proxy.balancer;

import covey.cache.http.ContentRange;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What it takes to have another node finish a body (RFC 9110 section 13.1.5). */
record RangeResume(Response begun, String validator, long start, long end, long wholeLength) {
  /** Null if nothing could prove that other bytes belong to this body. */
  static @Nullable RangeResume of(Response begun, long bytesPassed) {
    String validator = Validators.strong(begun.headers());
    ContentRange part = begun.status() == 206 ? ContentRange.of(begun) : null;
    if (validator == null) {
      return null;
    }
    if (part != null) {
      long start = part.span().start() + bytesPassed;
      return new RangeResume(begun, validator, start, part.span().end(), part.wholeLength());
    }
    return begun.status() == 200
        ? new RangeResume(begun, validator, bytesPassed, begun.length(), begun.length())
        : null;
  }

  Headers ask(Headers original) {
    return Validators.unconditional(original)
        .with("Range", "bytes=" + start + "-" + (end == Response.UNKNOWN_LENGTH ? "" : end - 1))
        .with("If-Range", validator);
  }

  boolean isIn(Response answer) {
    ContentRange part = answer.status() == 206 ? ContentRange.of(answer) : null;
    return part != null
        && validator.equals(Validators.strong(answer.headers()))
        && Objects.equals(
            begun.headers().joined("Content-Encoding"), answer.headers().joined("Content-Encoding"))
        && part.span().start() == start
        && (end == Response.UNKNOWN_LENGTH
            ? part.span().end() == part.wholeLength()
            : part.span().end() == end && part.wholeLength() == wholeLength);
  }
}
