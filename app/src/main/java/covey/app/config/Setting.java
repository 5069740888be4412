package covey.app.config;

import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One thing that an operator can set, by flag, by variable or in the file.
 *
 * @param key its name in the file, from which the other two names follow
 * @param label what stands for the value in help
 * @param fallback the default, as an operator would write it
 * @param parser throws {@link IllegalArgumentException} with a sentence that quotes the bad text
 */
public record Setting<T>(
    String key, String label, @Nullable String fallback, Function<String, T> parser, String help) {

  public String flag() {
    return "--" + key;
  }

  public String variable() {
    return "COVEY_" + key.toUpperCase(Locale.ROOT).replace('-', '_');
  }

  /** Whether the value is a list, which commas separate and the file may write as a sequence. */
  public boolean isList() {
    return label.endsWith(",...");
  }

  /** The same, or a list of which a repeated flag gives a new one, and not a further item. */
  public boolean mayBeSequence() {
    return label.contains(",...");
  }
}
