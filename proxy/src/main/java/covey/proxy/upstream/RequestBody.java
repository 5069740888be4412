package covey.proxy.upstream;

import covey.cache.ByteSize;
import covey.cache.message.Headers;
import covey.proxy.route.ProxyError;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The content of a request, which can be read once. */
public interface RequestBody {
  long UNKNOWN_LENGTH = -1;

  /** A body is longer than the operator allows. */
  final class TooLargeException extends IOException {
    private static final long serialVersionUID = 1;

    public TooLargeException(long mostBytes) {
      super(
          "The request's body is larger than " + new ByteSize(mostBytes) + " (max-request-body).");
    }

    public ProxyError refusal() {
      return new ProxyError(413, String.valueOf(getMessage()));
    }
  }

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

  /** The trailer fields, once the body has ended. */
  default Headers trailers() {
    return Headers.EMPTY;
  }
}
