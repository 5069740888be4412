package covey.app;

import covey.app.config.Presets;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "preset",
    description =
        "Print the rules of a preset, to read or to copy. Without a kind, list the kinds.",
    footer = {"", "Examples:", "  covey preset", "  covey preset pypi"})
final class PresetCommand implements Runnable {
  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Parameters(arity = "0..1", paramLabel = "KIND", description = "A kind of repository.")
  private @Nullable String kind;

  @Override
  public void run() {
    try {
      String text = kind == null ? String.join("\n", Presets.KINDS) + "\n" : Presets.text(kind);
      spec.commandLine().getOut().append(text).flush();
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage(), e);
    }
  }
}
