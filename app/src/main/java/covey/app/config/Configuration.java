package covey.app.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The settings in force, each checked, and where each came from. Immutable. */
public final class Configuration {
  private record Value(Object parsed, String source, boolean given) {}

  private final Map<Setting<?>, Value> values;
  private final ConfigFile file;

  private Configuration(Map<Setting<?>, Value> values, ConfigFile file) {
    this.file = file;
    this.values = Map.copyOf(values);
  }

  /**
   * Reads every setting. Flags beat variables, which beat the file, which beats the defaults.
   *
   * @param flags values by their settings' keys
   * @param environment an empty variable counts as unset
   * @throws ConfigException with every mistake found
   */
  public static Configuration load(Map<String, String> flags, Map<String, String> environment)
      throws ConfigException {
    Map<Setting<?>, Given> given = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      String flag = flags.get(setting.key());
      String variable = environment.getOrDefault(setting.variable(), "");
      if (flag != null) {
        given.put(setting, new Given(flag, setting.flag()));
      } else if (!variable.isBlank()) {
        given.put(setting, new Given(variable, setting.variable()));
      }
    }

    List<String> mistakes = new ArrayList<>();
    Map<Setting<?>, Value> values = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      if (setting.fallback() != null) {
        values.put(
            setting, new Value(setting.parser().apply(setting.fallback()), setting.flag(), false));
      }
    }
    Map<Setting<?>, Value> overrides = parse(given, mistakes);
    Value path = overrides.get(Settings.CONFIG);
    ConfigFile file =
        path == null ? ConfigFile.NONE : ConfigFile.read((Path) path.parsed(), mistakes);
    values.putAll(parse(file.settings(), mistakes));
    values.putAll(overrides);
    if (!mistakes.isEmpty()) {
      throw new ConfigException(mistakes);
    }
    return new Configuration(values, file);
  }

  private static Map<Setting<?>, Value> parse(Map<Setting<?>, Given> given, List<String> mistakes) {
    Map<Setting<?>, Value> values = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      Given value = given.get(setting);
      if (value == null) {
        continue;
      }
      String text = value.text().replace('\u00a0', ' ').strip();
      if (text.isEmpty()) {
        mistakes.add(value.source() + ": needs a value (" + setting.label() + ")");
        continue;
      }
      try {
        values.put(setting, new Value(setting.parser().apply(text), value.source(), true));
      } catch (IllegalArgumentException e) {
        mistakes.add(value.source() + ": " + e.getMessage());
      }
    }
    return values;
  }

  ConfigFile file() {
    return file;
  }

  /** The value of a setting that has a default. */
  public <T> T get(Setting<T> setting) {
    return find(setting).orElseThrow();
  }

  @SuppressWarnings("unchecked") // The setting's own parser made the value.
  public <T> Optional<T> find(Setting<T> setting) {
    return Optional.ofNullable(values.get(setting)).map(value -> (T) value.parsed());
  }

  /** Whether the operator asked for the value, as opposed to leaving the default. */
  public boolean isGiven(Setting<?> setting) {
    Value value = values.get(setting);
    return value != null && value.given();
  }

  /** Where to change the value: a flag, a variable, or a file's name, line and key. */
  public String source(Setting<?> setting) {
    Value value = values.get(setting);
    return value == null ? setting.flag() : value.source();
  }
}
