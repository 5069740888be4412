package covey.cache.message;

import covey.cache.Sha256;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;

/**
 * Sets apart the objects that rules keep for one URL. A suffix begins with a space, which no
 * request target holds, so no client can name such an object. It is a digest, so what it stands for
 * does not leave the node.
 */
public final class KeySuffix {
  private static final char SEPARATOR = ' ';
  private static final int DIGEST_BYTES = 20;

  private KeySuffix() {}

  /** The key of the object that these values choose among those of a key. */
  public static String append(String key, List<String> values) {
    MessageDigest digest = Sha256.newDigest();
    for (String value : values) {
      digest.update((value.length() + ":" + value).getBytes(StandardCharsets.UTF_8));
    }
    return key + SEPARATOR + HexFormat.of().formatHex(digest.digest(), 0, DIGEST_BYTES);
  }

  /**
   * The key of an object that a node makes from another. Its uses and loads are not counted as
   * requests.
   */
  public static String derive(String key, String name) {
    return key + SEPARATOR + name + SEPARATOR;
  }

  public static boolean isDerived(String key) {
    return !key.isEmpty() && key.charAt(key.length() - 1) == SEPARATOR;
  }

  public static boolean isIn(String key) {
    return key.indexOf(SEPARATOR) >= 0;
  }

  /** The key of the URL itself. */
  public static String strip(String key) {
    return isIn(key) ? key.substring(0, key.indexOf(SEPARATOR)) : key;
  }

  /** How all keys with a suffix begin that belong to the same URL as this one. */
  public static String prefixOf(String key) {
    return strip(key) + SEPARATOR;
  }
}
