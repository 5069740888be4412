package covey.proxy.route;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.rule.Rule;
import covey.proxy.rule.RuleInput;
import covey.proxy.rule.SyntheticResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rules in their order. Each one that covers a request applies, a later over an earlier. */
final class RuleSet {
  private static final int MOST_COMBINATIONS = 256;

  private final boolean gateway;
  private final List<Rule> rules;
  private final boolean suffixesKeys;
  private final Combination none;
  private final AtomicInteger combinations = new AtomicInteger();

  /** What some rules ask for together. Few combinations occur, so each is worked out once. */
  private final class Combination {
    final List<Rule> covering;
    final Actions actions;
    final CachePolicy policy;
    final AtomicReferenceArray<@Nullable Combination> withRule =
        new AtomicReferenceArray<>(rules.size());

    Combination(List<Rule> covering) {
      this.covering = covering;
      this.actions = covering.stream().map(Rule::actions).reduce(Actions.NONE, Actions::then);
      this.policy = actions.policy(gateway);
    }

    RuleMatch match(RuleInput request) {
      return RuleMatch.of(request, covering, actions, policy);
    }

    Combination then(int rule) {
      Combination next = withRule.get(rule);
      if (next == null) {
        next =
            new Combination(Stream.concat(covering.stream(), Stream.of(rules.get(rule))).toList());
        if (combinations.get() < MOST_COMBINATIONS + 4 * rules.size()) {
          combinations.incrementAndGet();
          withRule.set(rule, next);
        }
      }
      return next;
    }
  }

  /** A gateway acts for its origin, as a reverse proxy does. */
  RuleSet(boolean gateway, List<Rule> rules) {
    this.gateway = gateway;
    this.rules = List.copyOf(rules);
    this.none = new Combination(List.of());
    this.suffixesKeys = rules.stream().anyMatch(rule -> rule.actions().suffixesKeys());
  }

  boolean isEmpty() {
    return rules.isEmpty();
  }

  boolean suffixesKeys() {
    return suffixesKeys;
  }

  /** What the cache is asked, given the key of the URL. */
  Request request(String method, String urlKey, RuleMatch match, Headers headers) {
    return new Request(
        method,
        match.key(urlKey, suffixesKeys && !Request.isSafe(method)),
        headers,
        match.policy());
  }

  /** For a request that no rule covers. */
  RuleMatch uncovered(String target, Headers headers) {
    return new RuleMatch(null, List.of(), Actions.NONE, none.policy, target, target, headers);
  }

  RuleMatch apply(RuleInput request) {
    Combination covering = none;
    RuleInput decoded = withSlashesDecoded(request);
    for (int i = 0; i < rules.size(); i++) {
      Rule rule = rules.get(i);
      if (rule.condition().covers(request)
          || (decoded != null && blocks(rule) && rule.condition().covers(decoded))) {
        covering = covering.then(i);
      }
    }
    return covering.match(request);
  }

  /**
   * Some origins take {@code /admin%2Fx} for {@code /admin/x}. Null if the path has no such escape.
   */
  private static @Nullable RuleInput withSlashesDecoded(RuleInput request) {
    String path = request.path();
    return path.indexOf('%') < 0 && path.indexOf('\\') < 0
        ? null
        : request.withPath(Targets.plainPath(Targets.withSlashesDecoded(path)));
  }

  private static boolean blocks(Rule rule) {
    SyntheticResponse response = rule.actions().get(Action.RESPONSE);
    return response != null && response.status() >= 400;
  }

  /**
   * What the rules make of the requests for a URL: of this request, of one that each rule about
   * requests covers, and of one that all of them do.
   */
  List<RuleMatch> forUrl(RuleInput request) {
    List<Rule> possible = rules.stream().filter(r -> r.condition().mayCoverUrl(request)).toList();
    List<RuleMatch> matches = new ArrayList<>(List.of(apply(request)));
    for (Rule chosen : possible) {
      if (chosen.condition().dependsOnRequest()) {
        matches.add(
            match(
                request,
                possible.stream()
                    .filter(rule -> rule.equals(chosen) || !rule.condition().dependsOnRequest())));
      }
    }
    matches.add(match(request, possible.stream().filter(r -> !r.condition().dependsOnRequest())));
    matches.add(match(request, possible.stream()));
    return matches;
  }

  private RuleMatch match(RuleInput request, Stream<Rule> covering) {
    return new Combination(covering.toList()).match(request);
  }

  /** The names under which objects of a request's host may be kept in place of its own. */
  List<String> keyHosts(RuleInput request) {
    return rules.stream()
        .filter(rule -> rule.condition().mayCoverHost(request))
        .flatMap(rule -> Stream.ofNullable(rule.actions().get(Action.KEY_HOST)))
        .toList();
  }
}
