package covey.cache.message;

import org.jspecify.annotations.Nullable;

/**
 * Everything in a response but its body.
 *
 * @param headers end-to-end fields, without {@code Content-Length}
 * @param length the declared length of the content, or {@link #UNKNOWN_LENGTH}. An answer to HEAD
 *     declares a length and sends no bytes.
 * @param outcome what the cache did
 * @param copy what the cache made it from; null if it is for this client alone
 */
public record Response(
    int status, Headers headers, long length, CacheStatus outcome, @Nullable StoredCopy copy) {
  public static final long UNKNOWN_LENGTH = -1;

  public Response(int status, Headers headers, long length, CacheStatus outcome) {
    this(status, headers, length, outcome, null);
  }

  /** A response as a loader gives it. */
  public Response(int status, Headers headers, long length) {
    this(status, headers, length, CacheStatus.forwarded(ForwardReason.BYPASS, status));
  }

  public Response with(CacheStatus other) {
    return new Response(status, headers, length, other, copy);
  }

  public Response with(Headers other) {
    return new Response(status, other, length, outcome, copy);
  }
}
