package covey.app;

import covey.app.admin.Json;
import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.RoutingSettings;
import covey.app.config.Settings;
import covey.app.node.Check;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    description = "Find the mistakes in a node's settings, without starting it.",
    abbreviateSynopsis = true,
    footer = {
      "",
      "It takes the flags and variables of serve. The exit code is 2 for a mistake.",
      "",
      "Examples:",
      "  covey check --config covey.yaml",
      "  covey check --config covey.yaml --json"
    })
final class CheckCommand implements Callable<Integer> {
  record Verdict(boolean valid, List<String> mistakes) {}

  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Option(names = "--json", description = "Print JSON: valid, and a list of mistakes.")
  private boolean json;

  @Override
  public Integer call() throws ConfigException {
    PrintWriter out = spec.commandLine().getOut();
    try {
      Configuration config = SettingFlags.load(spec);
      Check.all(config);
      String subject =
          config.find(Settings.CONFIG).map(Path::toString).orElse("the flags and variables");
      String verdict = "No mistake in " + subject + ": " + RoutingSettings.of(config).describe();
      out.println(json ? Json.write(new Verdict(true, List.of())) : Terminal.printable(verdict));
      return ExitCode.OK;
    } catch (ConfigException e) {
      if (!json) {
        throw e;
      }
      out.println(Json.write(new Verdict(false, e.mistakes())));
      return ExitCode.USAGE;
    }
  }
}
