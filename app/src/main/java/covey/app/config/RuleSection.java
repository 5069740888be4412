package covey.app.config;

import covey.proxy.route.Glob;
import covey.proxy.route.Rule;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Reads a list of {@code rules}. */
final class RuleSection {
  private static final Duration LONGEST_LIFETIME = Duration.ofDays(3650);

  static final List<String> KEYS =
      List.of(
          "host",
          "path",
          "bypass",
          "bypass-cookies",
          "share-cookies",
          "ignore-reload",
          "default-ttl",
          "min-ttl",
          "max-ttl",
          "stale-if-unreachable",
          "drop-query");

  private RuleSection() {}

  static List<Rule> read(Optional<YamlValue> list) {
    return list.stream().flatMap(rules -> rules.items().stream()).map(RuleSection::rule).toList();
  }

  private static Rule rule(YamlValue item) {
    Section keys = new Section(item, KEYS);
    Duration least = keys.one("min-ttl", RuleSection::lifetime).orElse(null);
    Duration greatest = keys.one("max-ttl", RuleSection::lifetime).orElse(null);
    if (least != null && greatest != null && least.compareTo(greatest) > 0) {
      keys.find("min-ttl").orElseThrow().note("is greater than max-ttl");
    }
    return new Rule(
        keys.many("host", text -> new Glob(RouteSection.host(text))),
        keys.many("path", RuleSection::path),
        keys.one("bypass", Values::truth).orElse(null),
        keys.one("share-cookies", Values::truth).orElse(null),
        keys.one("ignore-reload", Values::truth).orElse(null),
        keys.one("default-ttl", RuleSection::lifetime).orElse(null),
        least,
        greatest,
        keys.one("stale-if-unreachable", RuleSection::lifetime).orElse(null),
        keys.many("drop-query", RuleSection::name),
        keys.many("bypass-cookies", RuleSection::name));
  }

  private static Duration lifetime(String text) {
    return text.matches("0+[a-z]?") ? Duration.ZERO : Values.duration(text, LONGEST_LIFETIME);
  }

  private static Glob path(String text) {
    if (!text.matches("[/*][!-~&&[^?#]]*")) {
      throw Values.refusal(
          text, "is not a pattern in ASCII without a query, such as /static/* or \"*.css\"");
    }
    return new Glob(text);
  }

  private static Glob name(String text) {
    if (!text.matches("[!-~&&[^=&;,]]+")) {
      throw Values.refusal(text, "is not one name, such as session or utm_*; a list is [a, b]");
    }
    return new Glob(text);
  }
}
