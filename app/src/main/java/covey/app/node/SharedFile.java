package covey.app.node;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.Setting;
import covey.app.config.Settings;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Lets a router read the nodes' file for their routes. That file may also name a port, a key or a
 * log that only a node can have, and must not stop the router, nor make it take the node's.
 */
record SharedFile(Configuration config, Consumer<String> warnings) {
  /** Puts a setting into effect. */
  interface Step {
    void run() throws ConfigException, IOException;
  }

  /**
   * Runs the step if one of its settings is given, unless the first such is a node's. A flag or a
   * variable is always the router's.
   */
  void apply(Step step, Setting<?>... settings) throws ConfigException, IOException {
    Setting<?> setting = Stream.of(settings).filter(config::isGiven).findFirst().orElse(null);
    if (setting == null) {
      return;
    }
    if (!config.isFromFile(setting)) {
      step.run();
    } else if (config.isOverridden(Settings.LISTEN)) {
      warnings.accept(
          "%s: is left to the node that listens where this file says; give the router %s"
              .formatted(config.source(setting), setting.flag()));
    } else {
      try {
        step.run();
      } catch (ConfigException | IOException e) {
        warnings.accept("going on without " + setting.key() + ": " + e.getMessage());
      }
    }
  }
}
