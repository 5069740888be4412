package covey.proxy.rule;

import covey.cache.message.Headers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Readings of a request's {@code Cookie} (RFC 6265 section 5.4). */
public final class Cookies {
  private Cookies() {}

  /** Some servers also split at commas, so a name after one counts. */
  public static boolean has(Headers request, List<Glob> names) {
    String all = names.isEmpty() ? null : request.joined("Cookie");
    int start = 0;
    for (int i = 0; all != null && i <= all.length(); i++) {
      if (i == all.length() || all.charAt(i) == ';' || all.charAt(i) == ',') {
        String pair = all.substring(start, i);
        if (!pair.isBlank() && isNamed(pair, names)) {
          return true;
        }
        start = i + 1;
      }
    }
    return false;
  }

  /** The cookies, each as {@code name=value}, in their order. */
  public static List<String> of(Headers request) {
    List<String> pairs = new ArrayList<>();
    for (int i = 0; i < request.size(); i++) {
      if (request.name(i).equalsIgnoreCase("Cookie")) {
        for (String pair : request.value(i).split(";", -1)) {
          if (!pair.isBlank()) {
            pairs.add(pair.strip());
          }
        }
      }
    }
    return pairs;
  }

  /** The request with only the cookies that pass the test, and with no field if none does. */
  public static Headers only(Headers request, Predicate<String> keep) {
    List<String> pairs = of(request);
    if (pairs.removeIf(keep.negate())) {
      return pairs.isEmpty()
          ? request.without("Cookie")
          : request.with("Cookie", String.join("; ", pairs));
    }
    return request;
  }

  public static boolean isNamed(String pair, List<Glob> names) {
    return Glob.anyMatches(names, Query.nameOf(pair).strip());
  }
}
