package covey.proxy.access;

import java.net.IDN;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Host names, each with all the names below it. Immutable.
 *
 * <p>Blocklists have millions of names, so only a fingerprint of each is kept: 8 bytes, where a
 * {@code HashSet} of strings takes about 100. It is the name read backwards as a polynomial, at a
 * secret random point modulo the prime 2^61 - 1. One pass over a host thus yields those of all its
 * parents, and two names of n characters, however chosen, agree with a chance below n in 2^61.
 */
public final class Domains {
  public static final int MOST_NAMES = 5_000_000;

  private static final long PRIME = (1L << 61) - 1;
  private static final int LONGEST_NAME = 254;
  private static final Pattern IPV6 = Pattern.compile("[0-9a-f]*:[0-9a-f.]*:[0-9a-f:.]*");

  /** The JDK follows IDNA 2003, which turns these into another domain than browsers ask for. */
  private static final Pattern DEVIATION = Pattern.compile("[\\u00df\\u03c2\\u200c\\u200d]");

  private final long point;

  /** Sorted. Each is twice a fingerprint, plus one if it stands only for the names below. */
  private final long[] entries;

  private Domains(long point, long[] entries) {
    this.point = point;
    this.entries = entries;
  }

  /** Takes what {@link #canonical} does. */
  public static Domains of(List<String> written) {
    Builder builder = new Builder();
    written.forEach(text -> builder.add(canonical(text)));
    return builder.build();
  }

  /**
   * Takes {@code example.org}, Squid's {@code .example.org}, or {@code *.example.org}, and returns
   * it in lower-case ASCII, with a dot in front if it stands only for the names below it.
   */
  public static String canonical(String text) {
    String name = canonicalOrNull(text);
    if (name == null) {
      throw new IllegalArgumentException(
          DEVIATION.matcher(text).find()
              ? "'" + text + "' has two spellings in ASCII: write its xn-- form"
              : "'" + text + "' is not a domain, such as example.org");
    }
    return name;
  }

  static @Nullable String canonicalOrNull(String text) {
    boolean onlyBelow = text.startsWith("*.");
    int start = onlyBelow ? 2 : text.startsWith(".") ? 1 : 0;
    String name = text.substring(start, Math.max(start, endOf(text))).toLowerCase(Locale.ROOT);
    if (!isName(name) && !(start == 0 && IPV6.matcher(name).matches())) {
      name = punycode(name);
      if (!isName(name)) {
        return null;
      }
    }
    return onlyBelow ? "." + name : name;
  }

  private static boolean isName(String name) {
    char last = '.';
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      boolean inLabel = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-' || c == '_';
      if (!inLabel && (c != '.' || last == '.')) {
        return false;
      }
      last = c;
    }
    return last != '.' && name.length() <= LONGEST_NAME;
  }

  /** Empty if the name has no such form. */
  private static String punycode(String name) {
    try {
      return name.length() > LONGEST_NAME || DEVIATION.matcher(name).find()
          ? ""
          : IDN.toASCII(name, IDN.ALLOW_UNASSIGNED);
    } catch (IllegalArgumentException prohibited) {
      return "";
    }
  }

  /** The host is in lower case. */
  boolean covers(String host) {
    long fingerprint = 0;
    for (int i = endOf(host) - 1; i >= 0; i--) {
      if (host.charAt(i) == '.' && hasEntryIn(2 * fingerprint, 2 * fingerprint + 1)) {
        return true;
      }
      fingerprint = extended(fingerprint, point, host.charAt(i));
    }
    return hasEntryIn(2 * fingerprint, 2 * fingerprint);
  }

  private boolean hasEntryIn(long least, long most) {
    int found = Arrays.binarySearch(entries, least);
    int next = -found - 1;
    return found >= 0 || (next < entries.length && entries[next] <= most);
  }

  /** One step of Horner's rule. Bits from the 61st up count as ones, since 2^61 is 1 here. */
  private static long extended(long fingerprint, long point, char c) {
    long low = fingerprint * point;
    long sum = (low & PRIME) + ((Math.multiplyHigh(fingerprint, point) << 3) | (low >>> 61)) + c;
    return sum % PRIME;
  }

  /** Where a name ends without the dot of the root. */
  private static int endOf(String name) {
    int end = name.length();
    while (end > 0 && name.charAt(end - 1) == '.') {
      end--;
    }
    return end;
  }

  /** Collects names for one {@link #build}. */
  public static final class Builder {
    private final long point = new SecureRandom().nextLong(1, PRIME);
    private final LongStream.Builder entries = LongStream.builder();
    private int count;

    /** Takes a {@link #canonical} name. */
    public void add(String name) {
      if (++count > MOST_NAMES) {
        throw new IllegalArgumentException(
            "more than " + MOST_NAMES + " names, the limit for all the files of a setting");
      }
      int onlyBelow = name.startsWith(".") ? 1 : 0;
      long fingerprint = 0;
      for (int i = name.length() - 1; i >= onlyBelow; i--) {
        fingerprint = extended(fingerprint, point, name.charAt(i));
      }
      entries.add(2 * fingerprint + onlyBelow);
    }

    public Domains build() {
      long[] sorted = entries.build().toArray();
      Arrays.sort(sorted);
      return new Domains(point, sorted);
    }
  }
}
