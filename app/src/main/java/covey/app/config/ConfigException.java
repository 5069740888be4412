package covey.app.config;

import java.util.List;

/** Mistakes in the settings. Each is one line that starts with where the mistake is. */
public final class ConfigException extends Exception {
  private static final long serialVersionUID = 1;

  private final List<String> mistakes;
  private final boolean temporary;

  public ConfigException(String mistake) {
    this(List.of(mistake));
  }

  public ConfigException(List<String> mistakes) {
    this(mistakes, false);
  }

  ConfigException(List<String> mistakes, boolean temporary) {
    super(String.join("\n", mistakes));
    this.mistakes = List.copyOf(mistakes);
    this.temporary = temporary;
  }

  /** Whether the same settings may do later, as when a name does not resolve yet. */
  public boolean isTemporary() {
    return temporary;
  }

  public List<String> mistakes() {
    return mistakes;
  }
}
