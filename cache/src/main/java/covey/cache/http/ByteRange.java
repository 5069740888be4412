package covey.cache.http;

import covey.cache.message.Headers;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One range as a client asks for it (RFC 9110 section 14.1.2).
 *
 * @param first the first byte, or -1 for a suffix
 * @param last the last byte, {@link Span#OPEN} for all the rest, or the length of a suffix
 */
public record ByteRange(long first, long last) {
  public static final ByteRange ALL = new ByteRange(0, Span.OPEN);

  private static final int MOST_RANGES = 32;
  private static final Pattern FORM = Pattern.compile("(\\d++)?-(\\d++)?");

  /** Larger positions count as this one, which no body reaches and no sum here overflows. */
  private static final long FARTHEST = 1L << 59;

  public ByteRange {
    if (first < -1 || last < Math.max(0, first)) {
      throw new IllegalArgumentException("no such range: " + first + " to " + last);
    }
    first = Math.min(first, FARTHEST);
    if (last >= FARTHEST) {
      last = first < 0 ? FARTHEST : Span.OPEN;
    }
  }

  /** The ranges of a request; none if it has no {@code Range}, or one that a server may ignore. */
  public static List<ByteRange> of(Headers request) {
    String field = request.joined("Range");
    if (field == null || !field.regionMatches(true, 0, "bytes=", 0, 6)) {
      return List.of();
    }
    List<ByteRange> ranges = new ArrayList<>();
    for (String member : Headers.split(field.substring(6))) {
      Matcher form = FORM.matcher(member);
      if (!form.matches() || member.equals("-") || ranges.size() == MOST_RANGES) {
        return List.of();
      }
      long first = form.group(1) == null ? -1 : position(form.group(1));
      long last = form.group(2) == null ? Span.OPEN : position(form.group(2));
      if (last < first) {
        return List.of();
      }
      ranges.add(new ByteRange(first, last));
    }
    return ranges;
  }

  private static long position(String digits) {
    long value = 0;
    for (int i = 0; i < digits.length(); i++) {
      value = Math.min(FARTHEST, value * 10 + (digits.charAt(i) - '0'));
    }
    return value;
  }

  /** The range that asks for a span, which is not empty. */
  public static ByteRange of(Span span) {
    return new ByteRange(span.start(), span.end() == Span.OPEN ? Span.OPEN : span.end() - 1);
  }

  public boolean isSuffix() {
    return first < 0;
  }

  /** The bytes that this selects from a body; empty if it is unsatisfiable. */
  public Span within(long length) {
    if (isSuffix()) {
      return new Span(Math.max(0, length - last), length);
    }
    return first >= length ? Span.NOTHING : new Span(first, Math.min(last, length - 1) + 1);
  }

  /** A range that holds every whole block that this one touches, whatever the body's length. */
  public ByteRange widened(int blockSize) {
    if (isSuffix()) {
      return new ByteRange(-1, last + blockSize - 1);
    }
    return new ByteRange(
        first - first % blockSize,
        last == Span.OPEN ? Span.OPEN : last - last % blockSize + blockSize - 1);
  }

  /** The value of a {@code Range} field. */
  public String field() {
    return "bytes=" + (isSuffix() ? "" : first) + "-" + (last == Span.OPEN ? "" : last);
  }
}
