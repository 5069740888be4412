package covey.replay.log;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Optional;
import java.util.zip.ZipException;

/**
 * What reading a log came to.
 *
 * @param name the file's name, or "standard input"
 * @param entries the lines that were understood
 * @param badLines the others, blank lines aside
 * @param firstBad the first of those with its number, safe to print; empty if there is none
 */
public record LogSummary(String name, long entries, long badLines, String firstBad) {
  private static final int SHOWN = 160;

  /** Takes a log's entries in the order of their lines, whatever their times. */
  public interface Listener {
    void accept(LogEntry entry) throws IOException;
  }

  /** Reads to the end, and fails if no line is understood. Formats may be mixed. */
  public static LogSummary read(String name, InputStream in, Listener listener) throws IOException {
    LogFormats formats = new LogFormats();
    long number = 0;
    long entries = 0;
    long bad = 0;
    String firstBad = "";
    try {
      Lines lines = new Lines(in);
      for (String line = lines.next(); line != null; line = lines.next()) {
        number++;
        LogEntry entry = formats.parse(line.trim());
        if (entry != null) {
          entries++;
          listener.accept(entry);
        } else if (!line.isBlank() && bad++ == 0) {
          firstBad = "line " + number + ": " + shown(line);
        }
      }
    } catch (EOFException | ZipException e) {
      throw new IOException(name + ": the gzip data is cut short or damaged after line " + number);
    }
    if (entries == 0) {
      throw new IOException(
          bad == 0
              ? name + " is empty"
              : name + " has no line in Common, Combined, Squid or JSON format; " + firstBad);
    }
    return new LogSummary(name, entries, bad, firstBad);
  }

  private static String shown(String line) {
    return (line.length() > SHOWN ? line.substring(0, SHOWN) + "..." : line)
        .replaceAll("[^ -~]", "?");
  }

  /** A sentence about the bad lines, if there were any. */
  public Optional<String> warning() {
    return badLines == 0
        ? Optional.empty()
        : Optional.of(
            String.format(
                Locale.ROOT,
                "skipped %,d bad %s %s",
                badLines,
                badLines == 1 ? "line," : "lines; the first is",
                firstBad));
  }
}
