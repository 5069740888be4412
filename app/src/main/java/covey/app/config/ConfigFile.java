package covey.app.config;

import covey.proxy.route.RouteSettings;
import covey.proxy.rule.Rule;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What a YAML file gives: settings, and the lists that only a file can hold. */
record ConfigFile(
    Map<Setting<?>, RawValue> settings, List<RouteSettings> routes, List<Rule> rules) {
  static final ConfigFile NONE = new ConfigFile(Map.of(), List.of(), List.of());

  /** Adds what is wrong to {@code mistakes} and reads on, unless the file is not YAML at all. */
  static ConfigFile read(Path file, List<String> mistakes) throws ConfigException {
    List<Setting<?>> settings =
        Settings.ALL.stream().filter(setting -> !setting.equals(Settings.CONFIG)).toList();
    Map<String, YamlValue> entries =
        YamlValue.parse(file.toString(), TextFile.read(file).replace('\u00a0', ' '), mistakes)
            .entries(
                Stream.concat(settings.stream().map(Setting::key), Stream.of("routes", "rules"))
                    .toList());
    Map<Setting<?>, RawValue> given = new HashMap<>();
    for (Setting<?> setting : settings) {
      YamlValue value = entries.get(setting.key());
      if (value != null) {
        (setting.mayBeSequence() ? value.commaSeparated() : value.text())
            .ifPresent(text -> given.put(setting, new RawValue(text, value.source())));
      }
    }
    return new ConfigFile(
        given,
        RouteSection.read(Optional.ofNullable(entries.get("routes"))),
        RuleSection.read(Optional.ofNullable(entries.get("rules"))));
  }
}
