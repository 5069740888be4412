package covey.proxy.access;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Host names, each with all the names below it. */
public final class Domains {
  private static final Pattern FORM =
      Pattern.compile("(\\*?\\.)?[a-z0-9_-][a-z0-9_.-]{0,253}|[0-9a-f]*:[0-9a-f.]*:[0-9a-f:.]*");

  /** One that begins with a dot stands only for the names below it. */
  private final Set<String> names;

  private Domains(Set<String> names) {
    this.names = names;
  }

  /** Takes {@code example.org}, Squid's {@code .example.org}, or {@code *.example.org}. */
  public static Domains of(List<String> written) {
    Set<String> names = new HashSet<>();
    for (String text : written) {
      String name = withoutRoot(text.toLowerCase(Locale.ROOT));
      if (!FORM.matcher(name).matches() || name.contains("..")) {
        throw new IllegalArgumentException(
            "'" + text + "' is not a domain in ASCII, such as example.org");
      }
      names.add(name.startsWith("*") || name.startsWith(".") ? name.substring(1) : name);
    }
    return new Domains(names);
  }

  /** The host is in lower case. */
  boolean covers(String host) {
    String name = withoutRoot(host);
    for (int dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
      if (names.contains(name.substring(dot)) || names.contains(name.substring(dot + 1))) {
        return true;
      }
    }
    return names.contains(name);
  }

  private static String withoutRoot(String name) {
    int end = name.length();
    while (end > 0 && name.charAt(end - 1) == '.') {
      end--;
    }
    return name.substring(0, end);
  }
}
