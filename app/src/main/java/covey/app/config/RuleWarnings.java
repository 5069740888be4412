package covey.app.config;

import covey.proxy.route.RouteSettings;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.rule.Glob;
import covey.proxy.rule.Rule;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the rules that are well-formed, but cannot do what they seem meant to or would do harm. */
public final class RuleWarnings {
  private static final Pattern EXPRESSION =
      Pattern.compile("[|^\\\\]|\\(.*\\)|\\[.+]|\\$$|\\.\\+|/\\.\\*$|^\\.\\*|\\{.*,.*}");
  private static final Pattern NEVER_IN_A_PATH =
      Pattern.compile("(?i)//|/\\.\\.?/|%(2[de]|3[0-9]|[46][1-9a-f]|[57][0-9a]|5f|7e)");
  private static final Pattern SECRET_PARAMETER =
      Pattern.compile("(?i)^\\*$|sig|token|sess|auth|key|cred|^x-(amz|goog)-|user|^[su]id$");
  private static final List<String> NAME_KEYS =
      List.of(
          "cookie",
          "bypass-cookies",
          "keep-cookies",
          "drop-cookies",
          "key-cookies",
          "query",
          "drop-query",
          "key-ignore-query");
  private static final List<String> COOKIE_GUARDS =
      List.of(
          "bypass-cookies",
          "keep-cookies",
          "key-cookies",
          "cookie",
          "unless.cookie",
          "share-authorized",
          "preset");

  private final Configuration config;
  private final List<Rule> all;
  private final List<String> warnings = new ArrayList<>();

  private RuleWarnings(Configuration config) {
    this.config = config;
    this.all =
        Stream.concat(
                config.file().rules().stream(),
                config.file().routes().stream().flatMap(route -> route.rules().stream()))
            .toList();
  }

  /** One line each, which names the rule's place and the cure. */
  public static List<String> of(Configuration config) {
    RuleWarnings found = new RuleWarnings(config);
    List<RouteSettings> routes = config.file().routes();
    config.file().rules().forEach(rule -> found.examine(rule, routes));
    routes.forEach(route -> route.rules().forEach(rule -> found.examine(rule, List.of(route))));
    return List.copyOf(found.warnings);
  }

  private void examine(Rule rule, List<RouteSettings> routes) {
    if (Presets.isSourceOf(rule)) {
      return;
    }
    for (String prefix : List.of("", "unless.")) {
      examinePatterns(rule, prefix);
    }
    examineValues(rule);
    examineReach(rule, routes);
    examineSharing(rule);
  }

  private void examinePatterns(Rule rule, String prefix) {
    warnOf(
        rule,
        prefix + "path",
        EXPRESSION,
        "is a pattern, in which only * is special; use path-regex, or a list such as [/a*, /b*]");
    warnOf(
        rule,
        prefix + "path",
        NEVER_IN_A_PATH,
        "cannot match: write it without doubled slashes, dot segments and needless escapes");
    warnOf(
        rule,
        prefix + "path-regex",
        Pattern.compile("\\\\\\?|\\[\\?]"),
        "looks for a '?', but the path has no query; use the key query");
    warnOf(
        rule,
        prefix + "path-regex",
        Pattern.compile("^\\^\\w\\w|^https?://"),
        "cannot match: a path starts with a slash, and has no host");
    warnOf(
        rule,
        prefix + "query",
        Pattern.compile("^[^*=&]+$"),
        "must be all of the query to match; for a parameter, write \"*NAME=*\"");
    for (String key : NAME_KEYS) {
      warnOf(
          rule,
          prefix + key,
          Pattern.compile("[|^\\\\]|\\.[*+]$|\\$$"),
          "is a pattern, in which only * is special; use a list such as [a_*, b]");
    }
  }

  /** What is habit in nginx's files. */
  private void examineValues(Rule rule) {
    for (String key : rule.written().keySet()) {
      if (key.equals("redirect.to") || key.matches("re(quest|sponse)-headers\\.(set|add)\\..*")) {
        warnOf(
            rule,
            key,
            Pattern.compile("\\$[a-z_]{3,}"),
            "is sent as it is; the variables are ${host}, ${target}, ${scheme}, ${client} and ${id}");
      } else if (key.matches(".*-ttl(\\..*)?|stale-.*")) {
        warnOf(rule, key, Pattern.compile("\\dM$"), "is in minutes; a month is 30d");
      }
    }
  }

  private void examineReach(Rule rule, List<RouteSettings> routes) {
    if (rule.written().keySet().stream()
        .allMatch(key -> ConditionKeys.KEYS.contains(key.split("\\.", 2)[0]))) {
      warn(
          rule, "the rule does nothing; put what it is to do in the same list item, without a '-'");
    }
    List<String> exceptions =
        rule.written().keySet().stream().filter(key -> key.startsWith("unless.")).toList();
    if (exceptions.size() == 1) {
      List<String> left = rule.values(exceptions.get(0));
      List<String> own = rule.values(exceptions.get(0).substring("unless.".length()));
      if ((!own.isEmpty() && left.containsAll(own))
          || (exceptions.contains("unless.path") && isEverything(left))) {
        warn(rule, "unless: leaves out every request that the rule covers; narrow it");
      }
    }
    for (String host : rule.values("host")) {
      if (!routes.isEmpty() && routes.stream().noneMatch(route -> serves(route, host))) {
        warn(rule, "host: '" + host + "' cannot match: no route with this rule has it in its host");
      }
    }
    for (String path : rule.values("path")) {
      if (!routes.isEmpty()
          && routes.stream().noneMatch(route -> mayLieBelow(path, route.path()))) {
        warn(
            rule,
            "path: '"
                + path
                + "' cannot match: rules see the client's whole path, which here starts with "
                + routes.get(0).path());
      }
    }
    boolean seesHttps =
        Stream.of(
                ProtocolSettings.TLS_LISTEN,
                RoutingSettings.TRUSTED_PROXIES,
                InterceptSettings.HOSTS)
            .anyMatch(config::isGiven);
    if (rule.values("scheme").equals(List.of("https")) && !seesHttps && isReverse()) {
      warn(rule, "scheme: 'https' cannot match without tls-listen or trusted-proxies");
    }
  }

  private boolean isReverse() {
    return config.isGiven(RoutingSettings.ORIGIN) || !config.file().routes().isEmpty();
  }

  private static boolean serves(RouteSettings route, String written) {
    String host = RouteSection.host(written);
    return route.hosts().isEmpty()
        || route.hosts().stream()
            .anyMatch(own -> new Glob(own).matches(host) || new Glob(host).matches(own));
  }

  private static boolean mayLieBelow(String pattern, String prefix) {
    String start = pattern.split("\\*", 2)[0];
    return start.startsWith(prefix) || (pattern.contains("*") && prefix.startsWith(start));
  }

  private void examineSharing(Rule rule) {
    Actions actions = rule.actions();
    if (actions.is(Action.SHARE_COOKIES)) {
      warn(
          rule,
          "share-cookies: gives one client's cookies, and so perhaps its login, to all; remove it unless they are the same for everybody");
    }
    boolean coversPages =
        rule.values("path-regex").isEmpty()
            && (rule.values("path").isEmpty() || isEverything(rule.values("path")));
    boolean guarded =
        COOKIE_GUARDS.stream().anyMatch(this::isInAnyRule)
            || isEverything(rule.values("drop-cookies"));
    Duration forced = actions.get(Action.FORCE_TTL);
    if (forced != null && !forced.isZero() && coversPages && !guarded) {
      warn(
          rule,
          "force-ttl: would share personal pages that do not say 'private'; give the rule a path, or name the login's cookie in bypass-cookies");
    }
    if (coversPages && !rule.written().containsKey("unless.cookie")) {
      warnOf(
          rule,
          "response-headers.set.cache-control",
          Pattern.compile("(?i)public|s-maxage"),
          "lets other caches share personal pages too; give the rule a path, or unless: {cookie: ...}");
    }
    if (!isInAnyRule("share-authorized") && !isInAnyRule("preset")) {
      warnOf(
          rule,
          "key-ignore-query",
          SECRET_PARAMETER,
          "may be a credential, and without it anybody gets the copy; add share-authorized: true");
    }
  }

  private boolean isInAnyRule(String key) {
    return all.stream().anyMatch(rule -> rule.written().containsKey(key));
  }

  private static boolean isEverything(List<String> patterns) {
    return patterns.contains("*") || patterns.contains("/*");
  }

  private void warnOf(Rule rule, String key, Pattern suspect, String why) {
    rule.values(key).stream()
        .filter(suspect.asPredicate())
        .forEach(value -> warn(rule, key + ": '" + value + "' " + why));
  }

  private void warn(Rule rule, String what) {
    warnings.add(rule.source() + ": " + what);
  }
}
