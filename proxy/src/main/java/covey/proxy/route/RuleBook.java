package covey.proxy.route;

import covey.cache.message.Headers;
import covey.cache.message.Rules;
import java.util.List;

/** Rules in their order. Each one that covers a URL applies, a later over an earlier. */
record RuleBook(Rules start, List<Rule> rules) {
  /** How a request is cached, and its target less the dropped parameters. */
  record Ruling(Rules rules, String target) {}

  Ruling apply(String host, String target, Headers headers) {
    if (rules.isEmpty()) {
      return new Ruling(start, target);
    }
    if (Targets.climbs(target)) {
      // The origin may take /static/../account for a page that other rules cover.
      return new Ruling(start.bypassing(), target);
    }
    String path = Targets.plainPath(target);
    Rules result = start;
    String kept = target;
    boolean personal = false;
    for (Rule rule : rules) {
      if (rule.covers(host, path)) {
        result = rule.over(result);
        kept = rule.withoutDropped(kept);
        personal = personal || rule.findsCookieIn(headers);
      }
    }
    return new Ruling(personal ? result.bypassing() : result, kept);
  }
}
