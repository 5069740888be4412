package covey.app.config;

import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.rule.Condition;
import covey.proxy.rule.HeaderEdits;
import covey.proxy.rule.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads a list of {@code rules}. */
final class RuleSection {
  private static final String PRESET = "preset";
  static final List<String> KEYS =
      Stream.of(ConditionKeys.KEYS, ActionKeys.KEYS, List.of(PRESET))
          .flatMap(List::stream)
          .toList();

  private RuleSection() {}

  static List<Rule> read(Optional<YamlValue> list) {
    return list.stream()
        .flatMap(rules -> rules.items().stream())
        .flatMap(item -> rules(item).stream())
        .toList();
  }

  /** A preset's rules apply where their rule does, and before its own keys. */
  private static List<Rule> rules(YamlValue item) {
    Section keys = new Section(item, KEYS);
    Condition condition = ConditionKeys.read(keys);
    List<Rule> rules = new ArrayList<>();
    for (List<Rule> preset : keys.many(PRESET, Presets::rules)) {
      for (Rule rule : preset) {
        rules.add(
            new Rule(
                rule.source(), rule.written(), condition.and(rule.condition()), rule.actions()));
      }
    }
    Actions actions = ActionKeys.read(keys);
    HeaderEdits edits = actions.get(Action.REQUEST_HEADERS);
    if (edits != null) {
      actions = actions.with(Action.KEY_PARTS, edits.keyParts(condition.dependsOnRequest()));
    }
    rules.add(new Rule(item.place(), item.flattened(), condition, actions));
    return rules;
  }
}
