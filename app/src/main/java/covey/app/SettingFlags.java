package covey.app;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.Setting;
import covey.app.config.Settings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Settings as a command's flags. */
final class SettingFlags {
  private SettingFlags() {}

  static CommandLine add(Object command, List<Setting<?>> settings) {
    CommandSpec spec = CommandSpec.forAnnotatedObject(command);
    for (Setting<?> setting : settings) {
      String fallback = setting.fallback() == null ? "" : " Default: " + setting.fallback();
      spec.addOption(
          OptionSpec.builder(setting.flag())
              .type(String.class)
              .paramLabel(setting.label())
              .description(setting.help() + fallback)
              .build());
    }
    return new CommandLine(spec);
  }

  /** What the command's flags, the environment and the file say together. */
  static Configuration load(CommandSpec command) throws ConfigException {
    Map<String, String> flags = new HashMap<>();
    for (Setting<?> setting : Settings.ALL) {
      OptionSpec option = command.commandLine().getParseResult().matchedOption(setting.flag());
      if (option != null) {
        flags.put(
            setting.key(),
            setting.isList() ? String.join(",", option.stringValues()) : option.getValue());
      }
    }
    return Configuration.load(flags, System.getenv());
  }
}
