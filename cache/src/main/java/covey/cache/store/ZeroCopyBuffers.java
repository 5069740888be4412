package covey.cache.store;

import covey.cache.OpenFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Puts hot bytes where a socket can send them with the least copying: a large block in a nameless
 * file in memory, which the kernel sends by reference, and a small one in a direct buffer. Neither
 * is ever written again, so bytes that still wait in a socket stay right.
 *
 * <p>Only the collector frees them, and it may be long in coming. So while too many are uncollected
 * the bytes stay on the heap.
 */
final class ZeroCopyBuffers {
  /** A file's bytes leave in other packets than the head, which costs more than a small copy. */
  private static final int LEAST_FOR_A_FILE = 128 * 1024;

  private static final int SHARE_OF_DESCRIPTORS = 32;

  private static final Set<StandardOpenOption> NAMELESS =
      Set.of(
          StandardOpenOption.CREATE_NEW,
          StandardOpenOption.READ,
          StandardOpenOption.WRITE,
          StandardOpenOption.DELETE_ON_CLOSE);

  private final Path memoryFiles;
  private final long capacity;
  private final Map<Reference<?>, Held> held = new HashMap<>();
  private final ReferenceQueue<ByteBuffer> collected = new ReferenceQueue<>();
  private long used;
  private int files;

  /** Bytes, and perhaps a file that has the same ones at the same positions. */
  record Pin(ByteBuffer bytes, @Nullable FileChannel file) {}

  private record Held(int size, @Nullable FileChannel file) {}

  /** Where the directory is missing or full, all bytes go to direct buffers. */
  ZeroCopyBuffers(Path memoryFiles, long capacity) {
    this.memoryFiles = memoryFiles;
    this.capacity = capacity;
  }

  Pin pin(ByteBuffer bytes) {
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      Held freed = Objects.requireNonNull(held.remove(gone));
      used -= freed.size();
      files -= freed.file() == null ? 0 : 1;
      close(freed.file());
    }
    int size = bytes.remaining();
    if (used + size > capacity) {
      return new Pin(bytes, null);
    }
    boolean filed = size >= LEAST_FOR_A_FILE && files < OpenFiles.limit() / SHARE_OF_DESCRIPTORS;
    Pin pin = filed ? inFile(bytes.duplicate()) : null;
    if (pin == null) {
      pin = new Pin(ByteBuffer.allocateDirect(size).put(bytes).flip(), null);
    }
    held.put(new WeakReference<>(pin.bytes(), collected), new Held(size, pin.file()));
    used += size;
    files += pin.file() == null ? 0 : 1;
    return pin;
  }

  private @Nullable Pin inFile(ByteBuffer bytes) {
    FileChannel file = null;
    try {
      file =
          FileChannel.open(
              memoryFiles.resolve(
                  "covey-" + Long.toHexString(ThreadLocalRandom.current().nextLong())),
              NAMELESS,
              PosixFilePermissions.asFileAttribute(Set.of()));
      while (bytes.hasRemaining()) {
        file.write(bytes);
      }
      return new Pin(file.map(FileChannel.MapMode.READ_ONLY, 0, file.size()), file);
    } catch (IOException | UnsupportedOperationException noRoom) {
      close(file);
      return null;
    }
  }

  private static void close(@Nullable FileChannel file) {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
