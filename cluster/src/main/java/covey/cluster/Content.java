package covey.cluster;

import covey.cache.PublicApi;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One version of an object.
 *
 * @param version must differ whenever the bytes do. With one, only the parts that are read are
 *     loaded, and an object whose lifetime is over is kept if its version is the same.
 * @param lifetime how long the group may serve it without opening it again
 */
@PublicApi
public record Content(long length, @Nullable String version, Duration lifetime, Bytes bytes) {
  /** Reads parts of an object. */
  @FunctionalInterface
  public interface Bytes {
    /** Fills the rest of the buffer with the bytes from a position on. */
    void read(long position, ByteBuffer into) throws IOException;
  }

  public Content {
    if (length < 0 || lifetime.isNegative()) {
      throw new IllegalArgumentException("neither a length nor a lifetime can be negative");
    }
  }

  /** An object in memory. The array must not change afterwards. */
  public static Content of(byte[] all, Duration lifetime) {
    return new Content(
        all.length,
        null,
        lifetime,
        (position, into) -> into.put(all, (int) position, into.remaining()));
  }

  /** A file, whose size and time of change are its version. */
  public static Content of(Path file, Duration lifetime) throws IOException {
    String version = versionOf(file);
    return new Content(
        Files.size(file),
        version,
        lifetime,
        (position, into) -> {
          try (FileChannel channel = FileChannel.open(file)) {
            int read = 0;
            for (long at = position; into.hasRemaining() && read >= 0; at += read) {
              read = channel.read(into, at);
            }
          }
          if (!versionOf(file).equals(version)) {
            throw new IOException(file + " changed while it was being read");
          }
        });
  }

  private static String versionOf(Path file) throws IOException {
    return Files.size(file) + " " + Files.getLastModifiedTime(file);
  }
}
