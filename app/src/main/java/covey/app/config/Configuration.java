package covey.app.config;

import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The settings in force, each checked, and where each came from. Immutable. */
public final class Configuration {
  private record Value(Object parsed, String text, String source, boolean given) {}

  private final Map<Setting<?>, Value> values;
  private final ConfigFile file;
  private final Map<Setting<?>, RawValue> beyondFile;

  private Configuration(
      Map<Setting<?>, Value> values, ConfigFile file, Map<Setting<?>, RawValue> beyondFile) {
    this.beyondFile = Map.copyOf(beyondFile);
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
    Map<Setting<?>, RawValue> given = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      String flag = flags.get(setting.key());
      String variable = environment.getOrDefault(setting.variable(), "");
      if (flag != null) {
        given.put(setting, new RawValue(flag, setting.flag()));
      } else if (!variable.isBlank()) {
        given.put(setting, new RawValue(variable, setting.variable()));
      }
    }
    return load(given);
  }

  private static Configuration load(Map<Setting<?>, RawValue> given) throws ConfigException {
    List<String> mistakes = new ArrayList<>();
    List<String> unresolved = new ArrayList<>();
    Map<Setting<?>, Value> values = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      if (setting.fallback() != null) {
        values.put(
            setting,
            new Value(
                setting.parser().apply(setting.fallback()),
                setting.fallback(),
                setting.flag(),
                false));
      }
    }
    Map<Setting<?>, Value> overrides = parse(given, mistakes, unresolved);
    Value path = overrides.get(Settings.CONFIG);
    ConfigFile file =
        path == null ? ConfigFile.NONE : ConfigFile.read((Path) path.parsed(), mistakes);
    values.putAll(parse(file.settings(), mistakes, unresolved));
    values.putAll(overrides);
    boolean temporary = mistakes.isEmpty();
    mistakes.addAll(unresolved);
    if (!mistakes.isEmpty()) {
      throw new ConfigException(mistakes, temporary);
    }
    return new Configuration(values, file, given);
  }

  /**
   * The same flags and variables, and the file as it is now. A drained pipe or a file that is just
   * being rewritten is refused: it would read as the defaults, and so lift the access lists.
   */
  public Configuration reread() throws ConfigException {
    Path path = find(Settings.CONFIG).orElse(null);
    if (path != null && Files.exists(path) && !Files.isRegularFile(path)) {
      throw new ConfigException(path + ": only a regular file can be read again");
    }
    Configuration next = load(beyondFile);
    if (next.file.equals(ConfigFile.NONE) && !file.equals(ConfigFile.NONE)) {
      throw new ConfigException(path + ": has become empty");
    }
    return next;
  }

  /** The keys of the settings that differ in {@code next}, and that only a start applies. */
  public List<String> needRestartFor(Configuration next) {
    return Settings.ALL.stream()
        .filter(setting -> !Settings.RELOADED.contains(setting))
        .filter(setting -> !same(values.get(setting), next.values.get(setting)))
        .map(Setting::key)
        .toList();
  }

  private static boolean same(@Nullable Value one, @Nullable Value other) {
    if (one == null || other == null) {
      return one == null && other == null;
    }
    return one.text().equals(other.text()) || one.parsed().equals(other.parsed());
  }

  private static Map<Setting<?>, Value> parse(
      Map<Setting<?>, RawValue> given, List<String> mistakes, List<String> unresolved) {
    Map<Setting<?>, Value> values = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      RawValue value = given.get(setting);
      if (value == null) {
        continue;
      }
      String text = value.text().replace('\u00a0', ' ').strip();
      if (text.isEmpty()) {
        mistakes.add(value.source() + ": needs a value (" + setting.label() + ")");
        continue;
      }
      try {
        values.put(setting, new Value(setting.parser().apply(text), text, value.source(), true));
      } catch (IllegalArgumentException e) {
        (e.getCause() instanceof UnknownHostException ? unresolved : mistakes)
            .add(value.source() + ": " + e.getMessage());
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

  /** Whether the value is the file's, and not a flag's, a variable's or the default. */
  public boolean isFromFile(Setting<?> setting) {
    return isGiven(setting) && !beyondFile.containsKey(setting);
  }

  /** Whether the file has a value, which a flag or a variable has replaced. */
  public boolean isOverridden(Setting<?> setting) {
    return beyondFile.containsKey(setting) && file.settings().containsKey(setting);
  }

  /** Where to change the value: a flag, a variable, or a file's name, line and key. */
  public String source(Setting<?> setting) {
    Value value = values.get(setting);
    return value == null ? setting.flag() : value.source();
  }
}
