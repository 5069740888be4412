package covey.cache.http;

import covey.cache.message.Headers;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.StringTokenizer;

/** The tags by which an origin lets responses be purged together. */
public final class Tags {
  /** A response with more is not stored. */
  public static final int MOST = 10_000;

  /** Every response with {@code X-Magento-Tags} has this tag too, for Magento's flush to name. */
  public static final String ALL_OF_MAGENTO = "magento:all";

  private static final String MAGENTO = "X-Magento-Tags";
  private static final List<String> FIELDS =
      List.of(
          "Surrogate-Key",
          "Cache-Tag",
          "Cache-Tags",
          "Purge-Cache-Tags",
          "X-Cache-Tags",
          "xkey",
          MAGENTO);

  /** What Varnish and nginx allow a line by default. */
  private static final int LONGEST_FOLDED_LINE = 8000;

  private Tags() {}

  public static boolean isField(String name) {
    for (int i = 0; i < FIELDS.size(); i++) {
      if (FIELDS.get(i).equalsIgnoreCase(name)) {
        return true;
      }
    }
    return false;
  }

  /** The words of all the fields that hold tags. */
  public static List<String> of(Headers response) {
    List<String> tags = new ArrayList<>(0);
    for (int i = 0; i < response.size(); i++) {
      if (isField(response.name(i))) {
        tags.addAll(in(response.value(i)));
      }
    }
    if (response.has(MAGENTO)) {
      tags.add(ALL_OF_MAGENTO);
    }
    return tags;
  }

  /** The words of one line, between spaces or commas. */
  public static List<String> in(String line) {
    List<String> words = new ArrayList<>();
    StringTokenizer text = new StringTokenizer(line, " ,\t");
    while (text.hasMoreTokens()) {
      words.add(text.nextToken());
    }
    return words;
  }

  static boolean areTooMany(Headers response) {
    List<String> tags = of(response);
    return tags.size() > MOST
        && new HashSet<>(tags).size() > MOST + (response.has(MAGENTO) ? 1 : 0);
  }

  /** Joins the lines of each field of tags into a few long ones (RFC 9110 section 5.3). */
  public static Headers folded(Headers response) {
    Headers.Builder result =
        new Headers.Builder(FIELDS.size()).addAll(response.only(name -> !isField(name)));
    for (String field : FIELDS) {
      Headers own = response.only(field::equalsIgnoreCase);
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < own.size(); i++) {
        line.append(line.isEmpty() ? "" : ", ").append(own.value(i));
        if (i + 1 == own.size()
            || line.length() + own.value(i + 1).length() > LONGEST_FOLDED_LINE) {
          result.add(own.name(0), line.toString());
          line.setLength(0);
        }
      }
    }
    return result.build();
  }

  /** A Bloom filter of some tags: if a tag's bits are not all in it, the tag is not among them. */
  public static long filter(List<String> tags) {
    long bits = 0;
    for (String tag : tags) {
      long hash = tag.hashCode() * 0x9E3779B97F4A7C15L;
      bits |= 1L << (hash >>> 58) | 1L << (hash >>> 52);
      if (bits == -1) {
        break;
      }
    }
    return bits;
  }
}
