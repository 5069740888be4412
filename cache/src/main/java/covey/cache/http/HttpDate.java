package covey.cache.http;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Timestamps in the three forms of RFC 9110 section 5.6.7, as seconds since 1970. */
public final class HttpDate {
  public static final long INVALID = Long.MIN_VALUE;

  private static final String MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
  private static final String TIME = "(?<h>\\d\\d):(?<m>\\d\\d):(?<s>\\d\\d)";
  private static final List<Pattern> FORMS =
      List.of(
          form("[a-z]{3}, (?<day>\\d\\d) (?<month>[a-z]{3}) (?<year>\\d{4}) " + TIME + " GMT"),
          form("[a-z]{6,9}, (?<day>\\d\\d)-(?<month>[a-z]{3})-(?<year>\\d\\d) " + TIME + " GMT"),
          form("[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \\d]\\d) " + TIME + " (?<year>\\d{4})"));
  private static final DateTimeFormatter PREFERRED =
      DateTimeFormatter.ofPattern("EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
          .withZone(ZoneOffset.UTC);

  private record Formatted(long epochSeconds, String text) {}

  /** Formatting is slow, and most calls are for the present second. */
  private static volatile Formatted latest = new Formatted(0, PREFERRED.format(Instant.EPOCH));

  private HttpDate() {}

  private static Pattern form(String regex) {
    return Pattern.compile(regex, Pattern.CASE_INSENSITIVE);
  }

  /** The time, or {@link #INVALID} for a missing or malformed one. */
  public static long parse(@Nullable String text) {
    if (text != null) {
      for (Pattern form : FORMS) {
        Matcher date = form.matcher(text.trim());
        if (date.matches()) {
          return seconds(date);
        }
      }
    }
    return INVALID;
  }

  public static String format(long epochSeconds) {
    Formatted known = latest;
    if (known.epochSeconds != epochSeconds) {
      known = new Formatted(epochSeconds, PREFERRED.format(Instant.ofEpochSecond(epochSeconds)));
      latest = known;
    }
    return known.text;
  }

  private static long seconds(Matcher date) {
    int month = MONTHS.indexOf(date.group("month").toLowerCase(Locale.ROOT));
    if (month % 3 != 0) {
      return INVALID;
    }
    int year = number(date, "year");
    if (date.group("year").length() == 2) {
      // A fixed window needs no clock. It errs toward the past, and so toward stale.
      year += year < 70 ? 2000 : 1900;
    }
    int second = number(date, "s");
    try {
      return LocalDateTime.of(
              year,
              month / 3 + 1,
              number(date, "day"),
              number(date, "h"),
              number(date, "m"),
              second == 60 ? 59 : second)
          .toEpochSecond(ZoneOffset.UTC);
    } catch (DateTimeException noSuchDay) {
      return INVALID;
    }
  }

  private static int number(Matcher date, String part) {
    return Integer.parseInt(date.group(part).trim());
  }
}
