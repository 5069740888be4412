package covey.app.config;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The settings that a YAML file gives. */
final class ConfigFile {
  private ConfigFile() {}

  /** Adds what is wrong to {@code mistakes} and reads on, unless the file is not YAML at all. */
  static Map<Setting<?>, Given> read(Path file, List<String> mistakes) throws ConfigException {
    List<Setting<?>> settings =
        Settings.ALL.stream().filter(setting -> !setting.equals(Settings.CONFIG)).toList();
    Map<String, YamlValue> entries =
        YamlValue.parse(file.toString(), TextFile.read(file), mistakes)
            .entries(settings.stream().map(Setting::key).toList());
    Map<Setting<?>, Given> given = new HashMap<>();
    for (Setting<?> setting : settings) {
      YamlValue value = entries.get(setting.key());
      if (value != null) {
        (setting.isList() ? value.commaSeparated() : value.text())
            .ifPresent(text -> given.put(setting, new Given(text, value.source())));
      }
    }
    return given;
  }
}
