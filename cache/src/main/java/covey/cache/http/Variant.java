package covey.cache.http;

import covey.cache.message.Headers;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/**
 * Which requests a response suits.
 *
 * @param names the fields that {@code Vary} names, in lower case and sorted
 * @param values their {@link Selectors} values in the request that was answered
 */
public record Variant(List<String> names, List<String> values) {
  /** Suits every request. */
  public static final Variant ANY = new Variant(List.of(), List.of());

  public Variant {
    if (names.size() != values.size()) {
      throw new IllegalArgumentException("a variant needs one value for each name");
    }
  }

  /** An encoded body varies by {@code Accept-Encoding}, even where the origin forgets to say so. */
  static Variant of(Headers response, Selectors request) {
    Set<String> names = new TreeSet<>();
    response.list("Vary").forEach(name -> names.add(name.toLowerCase(Locale.ROOT)));
    if (response.has("Content-Encoding")) {
      names.add("accept-encoding");
    }
    return select(List.copyOf(names), request);
  }

  /** The variant that another request would get, if the origin varies by the same fields. */
  public Variant siblingFor(Selectors request) {
    return select(names, request);
  }

  /** Tells a key's variants apart in hints, and is the same on every node. */
  public int fingerprint() {
    return 31 * names.hashCode() + values.hashCode();
  }

  public boolean suits(Selectors request) {
    for (int i = 0; i < names.size(); i++) {
      if (!values.get(i).equals(request.value(names.get(i)))) {
        return false;
      }
    }
    return true;
  }

  private static Variant select(List<String> names, Selectors request) {
    return names.isEmpty() ? ANY : new Variant(names, names.stream().map(request::value).toList());
  }
}
