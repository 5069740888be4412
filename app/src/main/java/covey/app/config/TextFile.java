package covey.app.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;

/** Text as editors save it: UTF-8, UTF-16 or UTF-32, marked or not, with any line ends. */
final class TextFile {
  /**
   * Stands for bytes of a legacy code page. Nothing says which page it is, so they are harmless in
   * a comment and must be refused in a value.
   */
  static final char UNREADABLE = '\ufffd';

  private static final int MOST_BYTES = 1 << 20;

  private TextFile() {}

  static String read(Path file) throws ConfigException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MOST_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new ConfigException(file + ": no such file");
    } catch (AccessDeniedException e) {
      throw new ConfigException(file + ": permission denied");
    } catch (IOException e) {
      throw new ConfigException(file + ": cannot be read: " + e.getMessage());
    }
    if (bytes.length > MOST_BYTES) {
      throw new ConfigException(file + ": larger than 1M, the limit for a file of settings");
    }
    return new String(bytes, charsetOf(bytes))
        .replaceAll("\\r\\n?", "\n")
        .replaceAll("(?m)^\ufeff+", "") // Files that were joined have marks further down.
        .replaceFirst("\\x1a\\s*\\z", ""); // The end-of-file mark of DOS.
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
