package covey.proxy.monitor;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Appends to whichever file has a name, so that the log can be rotated with no signal. */
final class LogFile extends OutputStream {
  private final Path path;
  private OutputStream out;
  private @Nullable Object identity;

  LogFile(Path path) throws IOException {
    this.path = path;
    out = new FileOutputStream(path.toFile(), true);
    identity = identity();
  }

  private @Nullable Object identity() throws IOException {
    try {
      BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
      return Objects.requireNonNullElse(file.fileKey(), file.creationTime());
    } catch (NoSuchFileException e) {
      return null;
    }
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    Object named = identity();
    if (named == null || !named.equals(identity)) {
      OutputStream old = out;
      out = new FileOutputStream(path.toFile(), true);
      identity = named == null ? identity() : named;
      old.close();
    }
    out.write(bytes, offset, length);
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
