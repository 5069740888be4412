package covey.app;

import covey.app.admin.Json;
import covey.app.config.Addresses;
import covey.app.config.ConfigException;
import covey.app.config.Settings;
import covey.app.warm.Warmer;
import covey.cache.ByteSize;
import covey.redirect.client.CoveyClient;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URI;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "warm",
    description = "Fill a group from a list of URLs or a sitemap.",
    footer = {
      "",
      "The exit code is 3 if some URL or sitemap failed.",
      "",
      "Examples:",
      "  covey warm urls.txt",
      "  covey warm http://example.org/sitemap.xml --concurrency 32 --json"
    })
final class WarmCommand implements Callable<Integer> {
  private static final int SOME_FAILED = 3;
  private static final int MOST_AT_ONCE = 256;

  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Parameters(paramLabel = "SOURCE", description = "A file, a URL, or - for standard input.")
  private String source = "";

  @Option(names = "--concurrency", paramLabel = "N", description = "Requests at once. Default: 8.")
  private int concurrency = 8;

  @Option(names = "--json", description = "Print the counts as JSON.")
  private boolean json;

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The progress ends with its executor.
  public Integer call() throws ConfigException, IOException, InterruptedException {
    if (concurrency < 1 || concurrency > MOST_AT_ONCE) {
      throw new ParameterException(
          spec.commandLine(), "--concurrency is between 1 and " + MOST_AT_ONCE);
    }
    String admin = Addresses.format(SettingFlags.load(spec).get(Settings.ADMIN));
    CoveyClient client = CoveyClient.connect(URI.create("http://" + admin), CoveyClient.Pick.HASH);
    PrintWriter err = spec.commandLine().getErr();
    boolean watched = Terminal.isAt(Terminal.ERR);
    String clear = watched ? "\r\033[K" : "";
    Warmer warmer =
        new Warmer(
            client, concurrency, line -> err.println(clear + "covey: " + Terminal.printable(line)));
    long millis = watched ? 250 : 10_000;
    ScheduledExecutorService progress = Executors.newSingleThreadScheduledExecutor();
    progress.scheduleWithFixedDelay(
        () -> err.append(clear + describe(warmer.summary()) + (watched ? "" : "\n")).flush(),
        millis,
        millis,
        TimeUnit.MILLISECONDS);
    try {
      warmer.warm(source);
    } finally {
      progress.shutdownNow();
      progress.awaitTermination(1, TimeUnit.SECONDS);
      err.append(clear).flush();
    }
    spec.commandLine()
        .getOut()
        .println(json ? Json.write(warmer.summary()) : describe(warmer.summary()));
    return warmer.summary().failed() == 0 ? ExitCode.OK : SOME_FAILED;
  }

  private static String describe(Warmer.Summary now) {
    return "%d listed: %d fetched, %d already cached, %d not cacheable, %d failed; %s"
        .formatted(
            now.listed(),
            now.fetched(),
            now.present(),
            now.uncacheable(),
            now.failed(),
            new ByteSize(now.bytes()));
  }
}
