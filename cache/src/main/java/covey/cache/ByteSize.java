package covey.cache;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An amount of memory. Units are powers of 1,024 however they are spelled. */
@PublicApi
public record ByteSize(long bytes) {
  private static final String UNITS = "KMGT";
  private static final Pattern FORM =
      Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?)\\s*(?:([KMGT])(?:I?B)?|B?)");

  public ByteSize {
    if (bytes < 0) {
      throw new IllegalArgumentException("a size cannot be negative: " + bytes);
    }
  }

  public static ByteSize kibibytes(long count) {
    return new ByteSize(Math.multiplyExact(count, 1L << 10));
  }

  public static ByteSize mebibytes(long count) {
    return new ByteSize(Math.multiplyExact(count, 1L << 20));
  }

  /** Reads {@code 4096}, {@code 256M}, {@code 512 mb} or {@code 1.5GiB}. */
  public static ByteSize parse(String text) {
    Matcher form = FORM.matcher(text.strip().toUpperCase(Locale.ROOT));
    if (!form.matches() || (form.group(2) == null && form.group(1).contains("."))) {
      throw new IllegalArgumentException("'" + text + "' is not a size, such as 256M or 1.5G");
    }
    int power = form.group(2) == null ? 0 : UNITS.indexOf(form.group(2)) + 1;
    double bytes = Double.parseDouble(form.group(1)) * (1L << (10 * power));
    if (bytes > 0x1p53) {
      throw new IllegalArgumentException("'" + text + "' is too large a size");
    }
    return new ByteSize((long) bytes);
  }

  /** The size in its largest unit, to one decimal. */
  @Override
  public String toString() {
    int power = Math.min(UNITS.length(), (63 - Long.numberOfLeadingZeros(bytes | 1)) / 10);
    if (power == 0) {
      return bytes + "B";
    }
    String number = String.format(Locale.ROOT, "%.1f", (double) bytes / (1L << (10 * power)));
    return number.replace(".0", "") + UNITS.charAt(power - 1);
  }
}
