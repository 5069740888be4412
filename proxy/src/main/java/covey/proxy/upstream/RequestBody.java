package covey.proxy.upstream;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The content of a request, which can be read once. */
public interface RequestBody {
  long UNKNOWN_LENGTH = -1;

  /** Whether there is a body that may have bytes. */
  static boolean hasContent(@Nullable RequestBody body) {
    return body != null && body.length() != 0;
  }

  /** The declared length. A body that is declared empty is never read. */
  long length();

  /**
   * The next bytes, perhaps none; or null if they have not come, and then {@code whenMore} runs
   * once they have.
   *
   * @throws IOException if the body breaks off
   */
  @Nullable ByteBuffer read(Runnable whenMore) throws IOException;

  /** Whether the last bytes have been read. */
  boolean ended();
}
