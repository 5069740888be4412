package covey.redirect.client;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** Reads JSON into maps, lists and strings. Numbers and literals stay as they were written. */
final class JsonReader {
  private static final int MOST_DEPTH = 16;

  private final String text;
  private int at;

  private JsonReader(String text) {
    this.text = text;
  }

  /** Throws {@link IllegalArgumentException} if the text is malformed. */
  static Object read(String text) {
    return new JsonReader(text).value(0);
  }

  private Object value(int depth) {
    require(depth < MOST_DEPTH);
    if (skip('{')) {
      Map<String, Object> fields = new HashMap<>();
      while (!skip('}')) {
        require((fields.isEmpty() || skip(',')) && skip('"'));
        String name = restOfString();
        require(skip(':'));
        fields.put(name, value(depth + 1));
      }
      return fields;
    }
    if (skip('[')) {
      List<Object> items = new ArrayList<>();
      while (!skip(']')) {
        require(items.isEmpty() || skip(','));
        items.add(value(depth + 1));
      }
      return items;
    }
    return skip('"') ? restOfString() : word();
  }

  private String word() {
    int start = at;
    while (at < text.length() && ",]} \t\r\n".indexOf(text.charAt(at)) < 0) {
      at++;
    }
    require(at > start);
    return text.substring(start, at);
  }

  private String restOfString() {
    StringBuilder string = new StringBuilder();
    for (char c = next(); c != '"'; c = next()) {
      string.append(c == '\\' ? escaped() : c);
    }
    return string.toString();
  }

  private char escaped() {
    char c = next();
    if (c == 'u') {
      return (char)
          HexFormat.fromHexDigits(new String(new char[] {next(), next(), next(), next()}));
    }
    int index = "\"\\/bfnrt".indexOf(c);
    require(index >= 0);
    return "\"\\/\b\f\n\r\t".charAt(index);
  }

  private char next() {
    require(at < text.length());
    return text.charAt(at++);
  }

  /** Passes white space, and then the character if it is there. */
  private boolean skip(char wanted) {
    while (at < text.length() && text.charAt(at) <= ' ') {
      at++;
    }
    boolean found = at < text.length() && text.charAt(at) == wanted;
    at += found ? 1 : 0;
    return found;
  }

  private void require(boolean wellFormed) {
    if (!wellFormed) {
      throw new IllegalArgumentException("malformed JSON at character " + at);
    }
  }
}
