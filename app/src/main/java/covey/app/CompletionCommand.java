package covey.app;

import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "completion",
    description = "Print a script that completes commands and flags in bash and zsh.",
    footer = {
      "",
      "Examples:",
      "  source <(covey completion)",
      "  covey completion > ~/.local/share/bash-completion/completions/covey"
    })
final class CompletionCommand implements Runnable {
  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Override
  public void run() {
    spec.commandLine()
        .getOut()
        .append(AutoComplete.bash("covey", spec.root().commandLine()))
        .flush();
  }
}
