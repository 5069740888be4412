package covey.proxy.route;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.rule.Condition;
import covey.proxy.rule.Expression;
import covey.proxy.rule.Glob;
import covey.proxy.rule.Rule;
import covey.proxy.rule.RuleInput;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Random rules and requests, against a model that uses the JDK's regular expressions. */
class RuleSetTest {
  private final Random random = new Random(1);

  private record Modelled(Condition condition, Predicate<RuleInput> model) {}

  private String text(String letters) {
    return random
        .ints(random.nextInt(4), 0, letters.length())
        .mapToObj(i -> letters.substring(i, i + 1))
        .collect(Collectors.joining());
  }

  private Modelled test() {
    String pattern = text("ab/**");
    List<Glob> globs = List.of(new Glob(pattern));
    Predicate<String> glob = Pattern.compile(pattern.replace("*", ".*")).asMatchPredicate();
    String regex = List.of("^/a", "b$", "a+b", "(aa|bb)").get(random.nextInt(4));
    return switch (random.nextInt(7)) {
      case 0 -> new Modelled(Condition.host(globs), r -> glob.test(r.host()));
      case 1 -> new Modelled(Condition.path(globs), r -> glob.test(r.path()));
      case 2 -> new Modelled(Condition.query(globs), r -> glob.test(r.target().split("\\?", 2)[1]));
      case 3 -> new Modelled(Condition.method(List.of("GET")), r -> !r.method().equals("PUT"));
      case 4 -> new Modelled(Condition.header("x", globs), r -> glob.test(r.headers().first("X")));
      case 5 ->
          new Modelled(
              Condition.cookie(globs), r -> glob.test(r.headers().first("Cookie").split("=")[0]));
      default ->
          new Modelled(
              Condition.pathRegex(List.of(new Expression(regex))),
              r -> Pattern.compile(regex).matcher(r.path()).find());
    };
  }

  private Modelled condition(boolean withException) {
    Modelled first = test();
    Modelled second = random.nextBoolean() ? test() : first;
    Modelled both =
        new Modelled(first.condition().and(second.condition()), first.model().and(second.model()));
    if (!withException) {
      return both;
    }
    Modelled exception = condition(false);
    return new Modelled(
        both.condition().unless(exception.condition()),
        both.model().and(exception.model().negate()));
  }

  private RuleInput request() {
    String path = "/" + text("ab");
    return new RuleInput(
        List.of("GET", "HEAD", "PUT").get(random.nextInt(3)),
        "http",
        text("ab"),
        path,
        path + "?" + text("ab"),
        Headers.of("X", text("ab"), "Cookie", text("ab") + "=1"),
        () -> null,
        0);
  }

  @Test
  void everyRuleThatCoversARequestAppliesAndTheLastOneWins() {
    int covered = 0;
    for (int round = 0; round < 100; round++) {
      List<Modelled> conditions =
          IntStream.range(0, 40).mapToObj(i -> condition(random.nextBoolean())).toList();
      List<Rule> rules =
          IntStream.range(0, 40)
              .mapToObj(
                  i ->
                      new Rule(
                          "rule " + i,
                          Map.of(),
                          conditions.get(i).condition(),
                          Actions.NONE.with(Action.DEFAULT_TTL, Duration.ofSeconds(i))))
              .toList();
      RuleSet set = new RuleSet(false, rules);
      for (int asked = 0; asked < 200; asked++) {
        RuleInput request = request();
        List<Integer> expected =
            IntStream.range(0, 40)
                .filter(i -> conditions.get(i).model().test(request))
                .boxed()
                .toList();
        RuleMatch match = set.apply(request);
        assertThat(match.rules()).isEqualTo(expected.stream().map(rules::get).toList());
        assertThat(match.policy().lifetimes().fallback())
            .isEqualTo(
                expected.isEmpty() ? null : Duration.ofSeconds(expected.get(expected.size() - 1)));
        assertThat(match.rules()).allMatch(rule -> rule.condition().mayCoverUrl(request));
        covered += expected.size();
      }
    }
    assertThat(covered).isGreaterThan(20_000);
  }
}
