package covey.proxy.compress;

import covey.cache.message.Headers;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The content codings that a node can send, in the order in which it prefers them. */
enum Coding {
  BR,
  ZSTD,
  GZIP,
  IDENTITY;

  final String token = name().toLowerCase(Locale.ROOT);

  /** Null for a coding that is not one of these. */
  static @Nullable Coding named(String token) {
    return switch (token.trim().toLowerCase(Locale.ROOT)) {
      case "br" -> BR;
      case "zstd" -> ZSTD;
      case "gzip", "x-gzip" -> GZIP;
      case "identity" -> IDENTITY;
      default -> null;
    };
  }

  /** The coding of a response's body; null if it is another one, or there are several. */
  static @Nullable Coding of(Headers response) {
    String field = response.joined("Content-Encoding");
    return field == null || field.isEmpty() ? IDENTITY : named(field);
  }
}
