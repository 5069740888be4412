package covey.app;

import covey.app.config.AllocationSettings;
import covey.app.config.ConfigException;
import covey.app.config.ListenerOptions;
import covey.app.config.Setting;
import covey.app.config.Settings;
import covey.app.node.FrontRouter;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "route",
    description = "Run a front router for a group until SIGTERM or Ctrl-C.",
    abbreviateSynopsis = true,
    footer = {
      "",
      "With --origin, requests that no node can take go straight to that site.",
      "",
      "Examples:",
      "  covey route --listen 0.0.0.0:8000",
      "  covey route --allocate bcb --learn-from access.log"
    })
final class RouteCommand implements Callable<Integer> {
  private static final Set<String> SHARED_KEYS =
      Set.of(
          "config",
          "name",
          "listen",
          "admin",
          "admin-token-file",
          "origin",
          "origin-ca",
          "trusted-proxies",
          "tls-listen",
          "tls-cert",
          "tls-key",
          "allow-clients",
          "htpasswd",
          "allow-domains",
          "deny-domains",
          "allow-purge",
          "access-log",
          "access-log-format",
          "access-log-user",
          "max-connections",
          "max-client-connections",
          "client-timeout",
          "connect-timeout",
          "origin-timeout",
          "secret-file",
          "group",
          "bind",
          "group-port",
          "peers",
          "discover-dns");

  static final List<Setting<?>> FLAGS =
      Settings.ALL.stream()
          .filter(
              each ->
                  SHARED_KEYS.contains(each.key())
                      || AllocationSettings.ALL.contains(each)
                      || ListenerOptions.ALL.contains(each))
          .toList();

  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  /** Every setting but the router's own. */
  static List<Setting<?>> othersFlags() {
    return Settings.ALL.stream().filter(each -> !AllocationSettings.ALL.contains(each)).toList();
  }

  @Override
  public Integer call() throws ConfigException, IOException, InterruptedException {
    SighupHandler.onSignal(
        () ->
            spec.commandLine()
                .getErr()
                .println("covey: a router reads its settings only at start"));
    FrontRouter router =
        FrontRouter.start(
            SettingFlags.load(spec),
            warning -> spec.commandLine().getErr().println("covey: " + warning));
    Shutdown shutdown = Shutdown.succeedOnSignal(router::stop);
    spec.commandLine().getOut().append(router.describe()).flush();
    shutdown.await();
    return ExitCode.OK;
  }
}
