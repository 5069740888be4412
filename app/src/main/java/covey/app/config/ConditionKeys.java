package covey.app.config;

import covey.proxy.route.Network;
import covey.proxy.rule.Condition;
import covey.proxy.rule.Expression;
import covey.proxy.rule.Glob;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Reads the keys by which a rule covers requests. */
final class ConditionKeys {
  private static final String UNLESS = "unless";
  private static final List<String> TESTS =
      List.of(
          "host", "path", "path-regex", "query", "method", "scheme", "client", "cookie", "header");
  static final List<String> KEYS = Stream.concat(TESTS.stream(), Stream.of(UNLESS)).toList();

  private ConditionKeys() {}

  static Condition read(Section keys) {
    Condition condition = tests(keys);
    for (YamlValue exception : keys.find(UNLESS).map(YamlValue::items).orElse(List.of())) {
      int before = exception.mistakeCount();
      Condition tests = tests(new Section(exception, TESTS));
      if (tests.equals(Condition.ALWAYS) && exception.mistakeCount() == before) {
        exception.note("needs a key, such as path or cookie");
      }
      condition = condition.unless(tests);
    }
    return condition;
  }

  private static Condition tests(Section keys) {
    List<Condition> tests = new ArrayList<>();
    keys.list("host", ConditionKeys::host).map(Condition::host).ifPresent(tests::add);
    keys.list("path", ConditionKeys::path).map(Condition::path).ifPresent(tests::add);
    keys.list("path-regex", ConditionKeys::expression)
        .map(Condition::pathRegex)
        .ifPresent(tests::add);
    keys.list("query", ConditionKeys::query).map(Condition::query).ifPresent(tests::add);
    keys.list("method", ConditionKeys::method).map(Condition::method).ifPresent(tests::add);
    keys.list("scheme", ConditionKeys::scheme).map(Condition::scheme).ifPresent(tests::add);
    keys.list("client", Network::parse).map(ConditionKeys::client).ifPresent(tests::add);
    keys.list("cookie", ConditionKeys::name).map(Condition::cookie).ifPresent(tests::add);
    keys.find("header")
        .map(fields -> fields.namedEntries(HeaderKeys::name))
        .orElse(Map.of())
        .forEach((name, patterns) -> tests.add(header(name, patterns)));
    return tests.stream().reduce(Condition.ALWAYS, Condition::and);
  }

  private static Condition client(List<Network> networks) {
    return Condition.client(address -> Network.anyContains(networks, address));
  }

  private static Condition header(String name, YamlValue patterns) {
    if (HeaderKeys.isHiddenFromRules(name)) {
      patterns.note("rules never see this field; use the key host, scheme or client");
    }
    return Condition.header(
        name,
        patterns.items().stream()
            .flatMap(item -> item.parsed(text -> new Glob(HeaderKeys.value(text))).stream())
            .toList());
  }

  static Glob host(String text) {
    return new Glob(RouteSection.host(text));
  }

  private static Glob path(String text) {
    if (!text.matches("[/*][!-~&&[^?#]]*")) {
      throw Values.refusal(
          text, "is not a pattern in ASCII without a query, such as /static/* or \"*.css\"");
    }
    return new Glob(text);
  }

  private static Expression expression(String text) {
    if (!text.matches("[!-~]+")) {
      throw Values.refusal(text, "is not an expression in ASCII without spaces, such as ^/(a|b)/");
    }
    return new Expression(text);
  }

  private static Glob query(String text) {
    if (!text.matches("([!-~&&[^?#]][!-~&&[^#]]*)?")) {
      throw Values.refusal(text, "is not a pattern for what follows the ?, such as \"*preview=*\"");
    }
    return new Glob(text);
  }

  private static String method(String text) {
    if (!text.matches("[A-Za-z][A-Za-z_-]*")) {
      throw Values.refusal(text, "is not one method, such as GET; a list is [PUT, POST]");
    }
    return text.toUpperCase(Locale.ROOT);
  }

  private static String scheme(String text) {
    if (!text.matches("(?i)https?")) {
      throw Values.refusal(text, "is neither http nor https");
    }
    return text.toLowerCase(Locale.ROOT);
  }

  /** Of a cookie or a query parameter. */
  static Glob name(String text) {
    if (!text.matches("[!-~&&[^=&;,]]+")) {
      throw Values.refusal(text, "is not one name, such as session or utm_*; a list is [a, b]");
    }
    return new Glob(text);
  }
}
