package covey.app.config;

import covey.cache.message.Headers;
import covey.proxy.rule.HeaderEdits;
import covey.proxy.rule.Template;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Reads the names and values of header fields in rules, and the edits that are made of them. */
final class HeaderKeys {
  /** They frame a message or describe one connection, and so are the proxy's own to write. */
  private static final Set<String> RESERVED =
      Headers.names(
          "Connection",
          "Content-Length",
          "Content-Range",
          "Content-Encoding",
          "Transfer-Encoding",
          "Trailer",
          "TE",
          "Keep-Alive",
          "Upgrade",
          "Proxy-Connection",
          "Proxy-Authenticate",
          "Proxy-Authentication-Info",
          "Proxy-Authorization");

  private HeaderKeys() {}

  static String name(String text) {
    if (!text.matches("[\\w!#$%&'+.^`|~-]{1,256}")) {
      throw Values.refusal(
          text,
          "is not the name of one header field, such as X-Frame-Options; quote a value that has a comma");
    }
    return text;
  }

  static String value(String text) {
    if (!text.matches("[\\t -~]{0,8192}")) {
      throw new IllegalArgumentException(
          "a field's value is one line of up to 8,192 ASCII characters");
    }
    return text;
  }

  /** Whether a client's field of this name is gone before rules and the cache see the request. */
  static boolean isHiddenFromRules(String name) {
    return name.matches("(?i)host|content-length|forwarded|x-forwarded-.*")
        || Headers.of(name, "").endToEnd().size() == 0;
  }

  /** Of a field that chooses among copies. */
  static String keyName(String text) {
    if (isHiddenFromRules(name(text))) {
      throw Values.refusal(text, "is a field that the cache never sees");
    }
    return text.toLowerCase(Locale.ROOT);
  }

  /** The cache writes conditions and ranges of its own, and must get the answers to those. */
  static HeaderEdits requestEdits(YamlValue section) {
    HeaderEdits edits = edits(section, List.of("set", "remove"));
    for (HeaderEdits.Edit edit : edits.edits()) {
      if (edit.value() != null && edit.name().matches("(?i)range|if-.*|expect")) {
        section.note("'" + edit.name() + "' can be removed, but not set");
      }
    }
    return edits;
  }

  /** Fields are removed first, then set, and then added. */
  static HeaderEdits edits(YamlValue section, List<String> verbs) {
    Section keys = new Section(section, verbs);
    if (verbs.stream().allMatch(verb -> keys.find(verb).isEmpty())) {
      section.note("needs one of " + String.join(", ", verbs));
    }
    List<HeaderEdits.Edit> edits = new ArrayList<>();
    for (String name : keys.many("remove", HeaderKeys::editable)) {
      edits.add(new HeaderEdits.Edit(name, true, null));
    }
    for (String verb : List.of("set", "add")) {
      keys.find(verb)
          .map(fields -> fields.namedEntries(HeaderKeys::editable))
          .orElse(Map.of())
          .forEach((name, values) -> addLines(name, values, verb.equals("set"), edits));
    }
    return new HeaderEdits(edits);
  }

  private static void addLines(
      String name, YamlValue values, boolean replace, List<HeaderEdits.Edit> edits) {
    if (replace) {
      edits.add(new HeaderEdits.Edit(name, true, null));
    }
    for (YamlValue line : values.items()) {
      line.parsed(text -> new Template(value(text)))
          .ifPresent(template -> edits.add(new HeaderEdits.Edit(name, false, template)));
    }
  }

  private static String editable(String text) {
    if (RESERVED.contains(name(text))) {
      throw Values.refusal(
          text, "frames the message or belongs to one connection, so no rule can change it");
    }
    return text;
  }
}
