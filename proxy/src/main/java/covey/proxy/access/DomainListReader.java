package covey.proxy.access;

import java.util.List;
import java.util.Optional;

/**
 * Takes the lines of one file of domains. Published lists have some bad lines, which are left out
 * with a warning. A file that is no list at all is refused, by {@link IllegalArgumentException}.
 */
public final class DomainListReader {
  private static final int FEW_LINES = 10;
  private static final int LONGEST_QUOTE = 60;

  private final Domains.Builder domains;
  private int number;
  private int taken;
  private int leftOut;
  private String firstLeftOut = "";
  private boolean blank = true;
  private boolean forAdblock;

  public DomainListReader(Domains.Builder domains) {
    this.domains = domains;
  }

  public void read(String text) {
    number++;
    String line = text.strip();
    blank &= line.isEmpty();
    if (taken == 0 && line.startsWith("<")) {
      throw new IllegalArgumentException(
          "is a web page, not a list of domains (" + quoted(line) + ")");
    }
    if (line.regionMatches(true, 0, "[Adblock", 0, "[Adblock".length())) {
      forAdblock = true;
      return;
    }
    List<String> names = DomainListFormats.names(line);
    if (names == null || !take(names)) {
      firstLeftOut = leftOut++ == 0 ? quoted(line) : firstLeftOut;
    }
  }

  /** Adds the good names, and returns whether all were. */
  private boolean take(List<String> names) {
    int before = taken;
    for (String written : names) {
      String name = Domains.canonicalOrNull(written);
      if (name != null) {
        domains.add(name);
        taken++;
      }
    }
    return taken - before == names.size();
  }

  /** Judges the whole file, and returns what to warn of. */
  public Optional<String> finish() {
    if (blank) {
      throw new IllegalArgumentException(
          "is empty, as after a failed download; if no name is meant, put a # comment in it");
    }
    if (leftOut == 0) {
      return taken == 0 ? Optional.of("lists no domain") : Optional.empty();
    }
    String which =
        leftOut == 1
            ? "1 line that is not a domain (" + firstLeftOut + ")"
            : leftOut + " lines that are not domains (the first is " + firstLeftOut + ")";
    // Most of a list for browsers is about parts of pages.
    if (taken == 0 || (leftOut > Math.max(taken, FEW_LINES) && !forAdblock)) {
      throw new IllegalArgumentException("is not a list of domains: it has " + which);
    }
    return Optional.of(
        "took " + taken + (taken == 1 ? " name" : " names") + ", and left out " + which);
  }

  private String quoted(String line) {
    String start = line.length() > LONGEST_QUOTE ? line.substring(0, LONGEST_QUOTE) + "..." : line;
    return "line " + number + ": '" + start.replaceAll("[\\p{C}\\p{Zl}\\p{Zp}\\ufffd]", "?") + "'";
  }
}
