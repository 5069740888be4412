package covey.cache.message;

/**
 * A request as the cache sees it.
 *
 * @param key the absolute URL that the origin would be asked, such as {@code http://host/a?b}. It
 *     holds everything that can change the answer, except what {@code Vary} names.
 * @param headers the client's end-to-end fields
 */
public record Request(String method, String key, Headers headers, CachePolicy rules) {
  public static Request get(String key) {
    return new Request("GET", key, Headers.EMPTY, CachePolicy.DEFAULT);
  }

  public Request with(Headers other) {
    return new Request(method, key, other, rules);
  }

  public boolean isGet() {
    return method.equals("GET");
  }

  public boolean isHead() {
    return method.equals("HEAD");
  }

  /** Whether the method only reads (RFC 9110 section 9.2.1). Unknown methods may write. */
  public static boolean isSafe(String method) {
    return switch (method) {
      case "GET", "HEAD", "OPTIONS", "TRACE" -> true;
      default -> false;
    };
  }

  public boolean isSafe() {
    return isSafe(method);
  }

  /** Whether sending it twice does no more than sending it once (RFC 9110 section 9.2.2). */
  public static boolean isIdempotent(String method) {
    return switch (method) {
      case "GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE" -> true;
      default -> false;
    };
  }
}
