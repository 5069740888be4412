package covey.cluster.transport;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import covey.cache.PublicApi;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the members of a group know and strangers do not. The first secret seals what a node sends,
 * and any of them opens what it receives. No message or log line quotes one.
 */
@PublicApi
public final class Secrets {
  /** No encryption, which is allowed on loopback alone. */
  public static final Secrets NONE = new Secrets(null, List.of());

  private static final Logger LOG = LoggerFactory.getLogger(Secrets.class);
  private static final int SHORTEST = 32;
  private static final int MOST = 4;
  private static final int MAX_FILE_BYTES = 16 << 10;

  private final @Nullable Path file;
  private volatile List<SecretKey> keys;
  private String lastComplaint = "";

  private Secrets(@Nullable Path file, List<SecretKey> keys) {
    this.file = file;
    this.keys = keys;
  }

  /**
   * Takes one secret from each line, except blank ones and those that start with {@code #}.
   *
   * @throws IllegalArgumentException if there is none, there are too many, or one is too short
   */
  public static Secrets of(String lines) {
    return new Secrets(null, parse(lines));
  }

  /**
   * Takes the lines from a file, which a connected transport reads again every second.
   *
   * @throws IllegalArgumentException as {@link #of} does, or if the file cannot be read
   */
  public static Secrets in(Path file) {
    return new Secrets(file, parse(read(file)));
  }

  boolean isEmpty() {
    return keys.isEmpty();
  }

  List<SecretKey> keys() {
    return keys;
  }

  /** A file that has become unusable leaves the secrets as they were. */
  synchronized void refresh() {
    if (file == null) {
      return;
    }
    try {
      List<SecretKey> latest = parse(read(file));
      lastComplaint = "";
      if (!latest.equals(keys)) {
        keys = latest;
        LOG.info("The group's secrets have changed: {} now holds {}", file, latest.size());
      }
    } catch (IllegalArgumentException e) {
      String complaint = String.valueOf(e.getMessage());
      if (!complaint.equals(lastComplaint)) {
        LOG.warn("Keeping the group's secrets as they were, despite {}: {}", file, complaint);
      }
      lastComplaint = complaint;
    }
  }

  private static String read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_FILE_BYTES + 1);
      if (bytes.length > MAX_FILE_BYTES) {
        throw new IllegalArgumentException("the file is larger than 16K");
      }
      // PowerShell writes UTF-16 with a byte-order mark.
      boolean marked =
          bytes.length > 1
              && Set.of(0xfeff, 0xfffe).contains((int) ByteBuffer.wrap(bytes).getChar());
      return (marked ? UTF_16 : UTF_8).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException("the file is not UTF-8 text", e);
    } catch (NoSuchFileException e) {
      throw new IllegalArgumentException("there is no such file", e);
    } catch (AccessDeniedException e) {
      throw new IllegalArgumentException("this user may not read the file", e);
    } catch (IOException e) {
      throw new IllegalArgumentException("the file cannot be read: " + e.getMessage(), e);
    }
  }

  private static List<SecretKey> parse(String text) {
    List<String> lines =
        text.replace("\ufeff", "")
            .replace('\u00a0', ' ')
            .lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty() && !line.startsWith("#"))
            .toList();
    if (lines.isEmpty() || lines.size() > MOST) {
      throw new IllegalArgumentException(
          "there must be 1 to " + MOST + " secrets, one on each line, not " + lines.size());
    }
    if (lines.stream().anyMatch(line -> line.length() < SHORTEST)) {
      throw new IllegalArgumentException("a secret needs at least " + SHORTEST + " characters");
    }
    return lines.stream()
        .<SecretKey>map(line -> new SecretKeySpec(line.getBytes(UTF_8), PacketFormat.DERIVATION))
        .toList();
  }
}
