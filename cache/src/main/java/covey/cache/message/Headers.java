package covey.cache.message;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An immutable list of header fields, in their order and spelling. Names compare without case. Each
 * character stands for one byte (ISO 8859-1), so that any value passes through unchanged.
 */
public final class Headers {
  public static final Headers EMPTY = new Headers(new String[0], 0);

  private static final int FEW = 8;
  private static final List<String> HOP_BY_HOP =
      List.of(
          "Connection",
          "Keep-Alive",
          "Proxy-Connection",
          "TE",
          "Transfer-Encoding",
          "Upgrade",
          "Proxy-Authenticate",
          "Proxy-Authentication-Info",
          "Proxy-Authorization");

  private final String[] fields;
  private final int size;
  private volatile @Nullable Object memo;

  private Headers(String[] fields, int size) {
    this.fields = fields;
    this.size = size;
  }

  /** Takes names and values in turn. */
  public static Headers of(String... namesAndValues) {
    if (namesAndValues.length % 2 != 0) {
      throw new IllegalArgumentException("a header has no value");
    }
    return new Headers(namesAndValues.clone(), namesAndValues.length / 2);
  }

  /** A set of field names that ignores case. */
  public static Set<String> names(String... names) {
    Set<String> set = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    Collections.addAll(set, names);
    return Collections.unmodifiableSet(set);
  }

  public int size() {
    return size;
  }

  public String name(int index) {
    return fields[2 * index];
  }

  public String value(int index) {
    return fields[2 * index + 1];
  }

  public boolean has(String name) {
    return first(name) != null;
  }

  /** The value of the first line with this name. */
  public @Nullable String first(String name) {
    for (int i = 0; i < size; i++) {
      if (name(i).equalsIgnoreCase(name)) {
        return value(i);
      }
    }
    return null;
  }

  /** All lines with this name, joined by commas (RFC 9110 section 5.3). */
  public @Nullable String joined(String name) {
    String first = null;
    StringBuilder all = null;
    for (int i = 0; i < size; i++) {
      if (!name(i).equalsIgnoreCase(name)) {
        continue;
      }
      if (first == null) {
        first = value(i);
      } else {
        all = (all == null ? new StringBuilder(first) : all).append(", ").append(value(i));
      }
    }
    return all == null ? first : all.toString();
  }

  /** The members of a list field, trimmed, without empty ones. Quoted commas do not split. */
  public List<String> list(String name) {
    String all = joined(name);
    return all == null ? List.of() : split(all);
  }

  /** Splits one value as {@link #list} does. */
  public static List<String> split(String value) {
    List<String> members = new ArrayList<>();
    boolean quoted = false;
    int start = 0;
    for (int i = 0; i <= value.length(); i++) {
      if (i == value.length() || (value.charAt(i) == ',' && !quoted)) {
        String member = value.substring(start, i).trim();
        if (!member.isEmpty()) {
          members.add(member);
        }
        start = i + 1;
      } else if (value.charAt(i) == '"') {
        quoted = !quoted;
      } else if (quoted && value.charAt(i) == '\\' && i + 1 < value.length()) {
        i++;
      }
    }
    return members;
  }

  /** The lines whose names pass the test. */
  public Headers only(Predicate<String> keep) {
    Builder kept = new Builder(size);
    for (int i = 0; i < size; i++) {
      if (keep.test(name(i))) {
        kept.add(name(i), value(i));
      }
    }
    return kept.size == size ? this : kept.build();
  }

  public Headers without(String name) {
    return only(other -> !other.equalsIgnoreCase(name));
  }

  /** Replaces every line of this name by one. */
  public Headers with(String name, String value) {
    return new Builder(size + 1).addAll(without(name)).add(name, value).build();
  }

  /** These lines, and then the others. */
  public Headers plus(Headers others) {
    return others.size == 0
        ? this
        : new Builder(size + others.size).addAll(this).addAll(others).build();
  }

  /** Leaves out the fields that describe one connection (RFC 9110 section 7.6.1). */
  public Headers endToEnd() {
    List<String> listed = list("Connection");
    if (listed.size() > FEW) {
      Set<String> many = names(listed.toArray(String[]::new));
      return only(name -> !isAmong(name, HOP_BY_HOP) && !many.contains(name));
    }
    return only(name -> !isAmong(name, HOP_BY_HOP) && !isAmong(name, listed));
  }

  /** Names of other lengths are told apart at once, so for a few this beats a set. */
  private static boolean isAmong(String name, List<String> names) {
    for (int i = 0; i < names.size(); i++) {
      if (names.get(i).equalsIgnoreCase(name)) {
        return true;
      }
    }
    return false;
  }

  /**
   * What a server last noted here. A hot object is answered with the same instance every time, so
   * its encoded form can be kept with it and dies with it.
   */
  public @Nullable Object memo() {
    return memo;
  }

  public void memo(Object encoded) {
    memo = encoded;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Headers that
        && Arrays.equals(fields, 0, 2 * size, that.fields, 0, 2 * that.size);
  }

  @Override
  public int hashCode() {
    return Arrays.asList(fields).subList(0, 2 * size).hashCode();
  }

  @Override
  public String toString() {
    StringJoiner lines = new StringJoiner("\n");
    for (int i = 0; i < size; i++) {
      lines.add(name(i) + ": " + value(i));
    }
    return lines.toString();
  }

  /** Collects lines in order. */
  public static final class Builder {
    private String[] fields;
    private int size;

    public Builder(int expectedLines) {
      fields = new String[2 * Math.max(1, expectedLines)];
    }

    public Builder add(String name, String value) {
      if (2 * size == fields.length) {
        fields = Arrays.copyOf(fields, 2 * fields.length);
      }
      fields[2 * size] = name;
      fields[2 * size + 1] = value;
      size++;
      return this;
    }

    public Builder addAll(Headers headers) {
      for (int i = 0; i < headers.size; i++) {
        add(headers.name(i), headers.value(i));
      }
      return this;
    }

    public Headers build() {
      return new Headers(fields, size);
    }
  }
}
