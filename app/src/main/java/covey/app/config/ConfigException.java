package covey.app.config;

import java.util.List;

/** Mistakes in the settings. Each is one line that starts with where the mistake is. */
public final class ConfigException extends Exception {
  private static final long serialVersionUID = 1;

  private final List<String> mistakes;

  public ConfigException(String mistake) {
    this(List.of(mistake));
  }

  public ConfigException(List<String> mistakes) {
    super(String.join("\n", mistakes));
    this.mistakes = List.copyOf(mistakes);
  }

  public List<String> mistakes() {
    return mistakes;
  }
}
