package covey.app;

import covey.app.config.ConfigException;
import covey.app.node.Node;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "serve",
    description = "Run a node until SIGTERM or Ctrl-C.",
    abbreviateSynopsis = true,
    footer = {
      "",
      "Each flag is also a variable (COVEY_MEMORY) and a key in the file (memory: 1G).",
      "Flags beat variables, which beat the file.",
      "SIGHUP reloads routes, rules, access lists and certificates.",
      "",
      "Examples:",
      "  covey serve                                  a forward proxy",
      "  covey serve --origin http://127.0.0.1:3000   a reverse proxy",
      "  covey serve --bind 10.0.0.1 --secret-file F  join nodes on other machines"
    })
final class ServeCommand implements Callable<Integer> {
  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Override
  public Integer call() throws ConfigException, IOException, InterruptedException {
    CompletableFuture<Node> started = new CompletableFuture<>();
    SighupHandler.onSignal(() -> started.join().reload());
    Node node = Node.start(SettingFlags.load(spec));
    started.complete(node);
    Shutdown shutdown = Shutdown.succeedOnSignal(node::stop);
    spec.commandLine().getOut().append(node.describe()).flush();
    shutdown.await();
    return ExitCode.OK;
  }
}
