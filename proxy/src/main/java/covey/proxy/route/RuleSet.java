package covey.proxy.route;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import java.util.List;
import java.util.Objects;

/** Rules in their order. Each one that covers a URL applies, a later over an earlier. */
record RuleSet(CachePolicy start, List<Rule> rules) {
  /** How a request is cached, and what is left of its target and its fields. */
  record Match(CachePolicy rules, String target, Headers headers) {}

  Match apply(String host, String target, Headers headers) {
    if (rules.isEmpty()) {
      return new Match(start, target, headers);
    }
    if (Targets.climbs(target)) {
      // The origin may take /static/../account for a page that other rules cover.
      return new Match(start.bypassing(), target, headers);
    }
    String path = Targets.plainPath(target);
    CachePolicy result = start;
    String kept = target;
    boolean personal = false;
    boolean ignoreReload = false;
    for (Rule rule : rules) {
      if (rule.covers(host, path)) {
        result = rule.over(result);
        kept = rule.withoutDropped(kept);
        ignoreReload = Objects.requireNonNullElse(rule.ignoreReload(), ignoreReload);
        personal = personal || rule.findsCookieIn(headers);
      }
    }
    if (personal || result.bypass()) {
      return new Match(result.bypassing(), kept, headers);
    }
    return new Match(
        result, kept, ignoreReload ? headers.without("Cache-Control").without("Pragma") : headers);
  }
}
