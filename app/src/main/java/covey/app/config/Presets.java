package covey.app.config;

import static java.util.Objects.requireNonNull;

import covey.proxy.rule.Rule;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The rules that come with Covey for each kind of repository. */
public final class Presets {
  public static final List<String> KINDS =
      List.of(
          "apt",
          "rpm",
          "apk",
          "maven",
          "npm",
          "pypi",
          "conda",
          "go",
          "cargo",
          "oci",
          "huggingface");

  private static final String SOURCE = "preset ";

  private Presets() {}

  /** A YAML list of rules. Throws {@link IllegalArgumentException} for an unknown kind. */
  public static String text(String kind) {
    String name = kind.toLowerCase(Locale.ROOT);
    if (!KINDS.contains(name)) {
      throw Values.refusal(kind, "is not one of " + String.join(", ", KINDS));
    }
    try (InputStream in = Presets.class.getResourceAsStream("presets/" + name + ".yaml")) {
      return new String(requireNonNull(in, name).readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<Rule> rules(String kind) {
    List<String> mistakes = new ArrayList<>();
    try {
      List<Rule> rules =
          RuleSection.read(Optional.of(YamlValue.parse(SOURCE + kind, text(kind), mistakes)));
      if (!mistakes.isEmpty()) {
        throw new ConfigException(mistakes);
      }
      return rules;
    } catch (ConfigException e) {
      throw new IllegalStateException(String.join("; ", e.mistakes()), e);
    }
  }

  static boolean isSourceOf(Rule rule) {
    return rule.source().startsWith(SOURCE);
  }
}
