package covey.proxy.rule;

import java.util.List;

/** A pattern in which {@code *} stands for any text. Matching never backtracks. */
public final class Glob {
  private final String[] parts;

  public Glob(String pattern) {
    parts = pattern.split("\\*", -1);
  }

  public static boolean anyMatches(List<Glob> globs, String text) {
    for (Glob glob : globs) {
      if (glob.matches(text)) {
        return true;
      }
    }
    return false;
  }

  public boolean matches(String text) {
    if (parts.length == 1) {
      return text.equals(parts[0]);
    }
    if (!text.startsWith(parts[0])) {
      return false;
    }
    int at = parts[0].length();
    for (int i = 1; i < parts.length - 1; i++) {
      int found = text.indexOf(parts[i], at);
      if (found < 0) {
        return false;
      }
      at = found + parts[i].length();
    }
    String last = parts[parts.length - 1];
    return text.length() - last.length() >= at && text.endsWith(last);
  }
}
