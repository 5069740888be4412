package covey.cache.http;

import covey.cache.message.Headers;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/** The tags by which an origin lets responses be purged together. */
public final class Tags {
  private static final Pattern SEPARATORS = Pattern.compile("[ \t,]+");

  private Tags() {}

  /** The words of {@code Surrogate-Key} and {@code Cache-Tag}, between spaces or commas. */
  public static List<String> of(Headers response) {
    String keys = response.joined("Surrogate-Key");
    String tags = response.joined("Cache-Tag");
    if (keys == null && tags == null) {
      return List.of();
    }
    String all = Objects.requireNonNullElse(keys, "") + " " + Objects.requireNonNullElse(tags, "");
    return SEPARATORS.splitAsStream(all).filter(tag -> !tag.isEmpty()).toList();
  }

  /** A Bloom filter of some tags: if a tag's bits are not all in it, the tag is not among them. */
  public static long filter(List<String> tags) {
    long bits = 0;
    for (String tag : tags) {
      long hash = tag.hashCode() * 0x9E3779B97F4A7C15L;
      bits |= 1L << (hash >>> 58) | 1L << (hash >>> 52);
    }
    return bits;
  }
}
