package covey.app.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import covey.cache.ByteSize;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;

/** Text as editors save it: UTF-8, UTF-16 or UTF-32, marked or not, with any line ends. */
final class TextFile {
  /**
   * Stands for bytes of a legacy code page. Nothing says which page it is, so they are harmless in
   * a comment and must be refused in a value.
   */
  static final char UNREADABLE = '\ufffd';

  private static final int MOST_BYTES = 1 << 20;
  private static final int BUFFER = 64 << 10;

  private TextFile() {}

  static String read(Path file) throws ConfigException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MOST_BYTES + 1);
    } catch (IOException e) {
      throw unreadable(file, e);
    }
    if (bytes.length > MOST_BYTES) {
      throw new ConfigException(file + ": larger than 1M, the limit for a file of settings");
    }
    return new String(bytes, charsetOf(bytes))
        .replaceAll("\\r\\n?", "\n")
        .replaceAll("(?m)^\ufeff+", "") // Files that were joined have marks further down.
        .replaceFirst("\\x1a\\s*\\z", ""); // The end-of-file mark of DOS.
  }

  /**
   * Passes on the lines of a file that is too large to hold, and may be compressed by gzip. It must
   * be a regular file, since a pipe could not be read again.
   */
  static void eachLine(Path file, ByteSize most, Consumer<String> lines) throws ConfigException {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new ConfigException(file + ": is not a regular file");
    }
    try (InputStream raw = new BufferedInputStream(Files.newInputStream(file), BUFFER);
        InputStream in =
            HexFormat.of().formatHex(peek(raw)).startsWith("1f8b")
                ? new BufferedInputStream(new GZIPInputStream(raw, BUFFER), BUFFER)
                : raw) {
      split(new InputStreamReader(in, charsetOf(peek(in))), most, lines);
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  private static void split(Reader text, ByteSize most, Consumer<String> lines) throws IOException {
    char[] buffer = new char[BUFFER];
    StringBuilder line = new StringBuilder();
    long total = 0;
    char last = 0;
    for (int count; (count = text.read(buffer)) > 0; ) {
      for (int i = 0; i < count; i++) {
        char c = buffer[i];
        if (c == '\r' || (c == '\n' && last != '\r')) {
          lines.accept(line.toString());
          line.setLength(0);
        } else if (c != '\n' && c != '\ufeff' && c != '\u001a') {
          line.append(c);
        }
        last = c;
      }
      total += count;
      if (total > most.bytes()) {
        throw new IOException("it is larger than " + most);
      }
      if (line.length() > MOST_BYTES) {
        throw new IOException("it has a line of more than 1M");
      }
    }
    lines.accept(line.toString());
  }

  private static byte[] peek(InputStream in) throws IOException {
    in.mark(4);
    byte[] start = in.readNBytes(4);
    in.reset();
    return start;
  }

  private static ConfigException unreadable(Path file, IOException e) {
    if (e instanceof NoSuchFileException) {
      return new ConfigException(file + ": no such file");
    }
    if (e instanceof AccessDeniedException) {
      return new ConfigException(file + ": permission denied");
    }
    return new ConfigException(
        file
            + ": cannot be read: "
            + (e instanceof EOFException ? "it is cut off" : e.getMessage()));
  }

  /** By the mark or, as in YAML 1.2 section 5.2, by the zeros in a first character of ASCII. */
  private static Charset charsetOf(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (start.matches("0000feff|000000..")) {
      return Charset.forName("UTF-32BE");
    }
    if (start.matches("fffe0000|..000000")) {
      return Charset.forName("UTF-32LE");
    }
    if (start.matches("(feff|00).*")) {
      return UTF_16BE;
    }
    return start.matches("(fffe|..00).*") ? UTF_16LE : UTF_8;
  }
}
