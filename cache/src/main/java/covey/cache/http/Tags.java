package covey.cache.http;

import covey.cache.message.Headers;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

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

  /** The words of all the fields that hold tags. Asking for one of them does not split the rest. */
  public static List<String> of(Headers response) {
    List<String> lines = new ArrayList<>(0);
    for (int i = 0; i < response.size(); i++) {
      if (isField(response.name(i))) {
        lines.add(response.value(i));
      }
    }
    if (lines.isEmpty()) {
      return List.of();
    }
    if (response.has(MAGENTO)) {
      lines.add(ALL_OF_MAGENTO);
    }
    return new Words(lines);
  }

  /** The words of one line, between spaces or commas. */
  public static List<String> in(String line) {
    return new Words(List.of(line));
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

  private static final class Words extends AbstractList<String> {
    private final List<String> lines;
    private @Nullable List<String> split;

    Words(List<String> lines) {
      this.lines = lines;
    }

    @Override
    public boolean contains(@Nullable Object wanted) {
      return wanted instanceof String tag
          && !tag.isEmpty()
          && wordEnd(tag, 0) == tag.length()
          && lines.stream().anyMatch(line -> hasWord(line, tag));
    }

    @Override
    public String get(int index) {
      return split().get(index);
    }

    @Override
    public int size() {
      return split().size();
    }

    private List<String> split() {
      if (split == null) {
        split = new ArrayList<>();
        for (String line : lines) {
          int start = 0;
          while (start < line.length()) {
            int end = wordEnd(line, start);
            if (end > start) {
              split.add(line.substring(start, end));
            }
            start = end + 1;
          }
        }
      }
      return split;
    }

    private static boolean hasWord(String line, String word) {
      int at = line.indexOf(word);
      while (at >= 0) {
        int end = wordEnd(line, at);
        if (end == at + word.length() && (at == 0 || isSeparator(line.charAt(at - 1)))) {
          return true;
        }
        at = line.indexOf(word, end);
      }
      return false;
    }

    private static int wordEnd(String line, int start) {
      int end = start;
      while (end < line.length() && !isSeparator(line.charAt(end))) {
        end++;
      }
      return end;
    }

    private static boolean isSeparator(char c) {
      return c == ' ' || c == ',' || c == '\t';
    }
  }
}
