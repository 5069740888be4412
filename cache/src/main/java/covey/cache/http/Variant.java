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
 * @param values their {@link SelectingHeaders} values in the request that was answered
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
  static Variant of(Headers response, SelectingHeaders request) {
    Set<String> names = namedBy(response);
    if (response.has("Content-Encoding")) {
      names.add("accept-encoding");
    }
    return select(List.copyOf(names), request);
  }

  static Set<String> namedBy(Headers response) {
    Set<String> names = new TreeSet<>();
    response.list("Vary").forEach(name -> names.add(name.toLowerCase(Locale.ROOT)));
    return names;
  }

  /**
   * Whether this was chosen by every field that a later response varies by. If not, that response
   * says nothing of the stored body, which was fetched with unknown values of the other fields.
   */
  public boolean accountsFor(Headers later) {
    return names.containsAll(namedBy(later));
  }

  /**
   * Whether a response of this variant takes the place of an older one: some request suits both.
   * One without {@code Vary} may be a default that omits it by mistake, and leaves the others (RFC
   * 9111 section 4.1).
   */
  public boolean supersedes(Variant older) {
    for (int i = 0; i < names.size(); i++) {
      int there = older.names.indexOf(names.get(i));
      if (there >= 0 && !values.get(i).equals(older.values.get(there))) {
        return false;
      }
    }
    return varies() || !older.varies();
  }

  public boolean varies() {
    return !names.isEmpty();
  }

  /** The variant that another request would get, if the origin varies by the same fields. */
  public Variant siblingFor(SelectingHeaders request) {
    return select(names, request);
  }

  /** Tells a key's variants apart in hints, and is the same on every node. */
  public int fingerprint() {
    return 31 * names.hashCode() + values.hashCode();
  }

  public boolean suits(SelectingHeaders request) {
    for (int i = 0; i < names.size(); i++) {
      if (!values.get(i).equals(request.value(names.get(i)))) {
        return false;
      }
    }
    return true;
  }

  private static Variant select(List<String> names, SelectingHeaders request) {
    return names.isEmpty() ? ANY : new Variant(names, names.stream().map(request::value).toList());
  }
}
