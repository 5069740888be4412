package covey.app;

import covey.app.config.ConfigException;
import covey.app.demo.Demo;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "demo",
    description = "Watch three nodes share a sample site, until Ctrl-C.",
    footer = {"", "Examples:", "  covey demo"})
final class DemoCommand implements Callable<Integer> {
  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Override
  public Integer call() throws ConfigException, IOException, InterruptedException {
    Logging.onlyWarnings();
    Demo demo = new Demo(spec.commandLine().getOut(), System.getProperty("covey.command", "covey"));
    Shutdown shutdown = Shutdown.onSignal(demo::close);
    demo.start();
    shutdown.await();
    return ExitCode.OK;
  }
}
