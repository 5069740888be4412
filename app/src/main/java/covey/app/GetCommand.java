package covey.app;

import covey.app.config.Addresses;
import covey.app.config.ConfigException;
import covey.app.config.Settings;
import covey.redirect.client.CoveyClient;
import covey.redirect.client.CoveyClient.Pick;
import covey.redirect.client.Download;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.URI;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "get",
    description = "Download a URL through a group.",
    footer = {
      "",
      "Examples:",
      "  covey get http://example.org/big.iso -o big.iso",
      "  covey get /index.html --admin 127.0.0.1:9091"
    })
final class GetCommand implements Callable<Integer> {
  private static final int UNSUCCESSFUL_STATUS = 3;

  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Parameters(paramLabel = "URL", description = "For a reverse group, a path will do.")
  private String url = "";

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Write to this file, which appears only once it is whole.")
  private @Nullable Path output;

  @Option(
      names = "--pick",
      paramLabel = "hash|random",
      description = "How to choose the proxy. Default: hash.")
  private String pick = "hash";

  @Override
  public Integer call() throws ConfigException, IOException {
    try (Download download = begin()) {
      if (download.status() / 100 != 2) {
        String to = download.header("Location").map(place -> ", pointing to " + place).orElse("");
        String complaint = url + " was answered with status " + download.status() + to;
        spec.commandLine().getErr().println("covey: " + Terminal.printable(complaint));
        return UNSUCCESSFUL_STATUS;
      }
      if (output == null || output.toString().equals("-")) {
        // System.out would hide a full disk or a closed pipe.
        copy(download, new FileOutputStream(FileDescriptor.out), !Terminal.isAt(Terminal.OUT));
      } else {
        WholeFile.write(output, out -> copy(download, out, true));
      }
      return ExitCode.OK;
    }
  }

  private Download begin() throws ConfigException, IOException {
    String admin = Addresses.format(SettingFlags.load(spec).get(Settings.ADMIN));
    try {
      Pick choice =
          switch (pick) {
            case "hash" -> Pick.HASH;
            case "random" -> Pick.RANDOM;
            default ->
                throw new IllegalArgumentException("--pick is hash or random, not '" + pick + "'");
          };
      URI wanted = URI.create(url);
      return CoveyClient.connect(URI.create("http://" + admin), choice).get(wanted);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage(), e);
    }
  }

  private void copy(Download download, OutputStream out, boolean screenIsFree) throws IOException {
    PrintWriter screen =
        screenIsFree && Terminal.isAt(Terminal.ERR)
            ? spec.commandLine().getErr()
            : new PrintWriter(Writer.nullWriter());
    try (GetProgress progress = new GetProgress(screen, download.length())) {
      byte[] buffer = new byte[64 << 10];
      long copied = 0;
      for (int count; (count = download.body().read(buffer)) >= 0; ) {
        out.write(buffer, 0, count);
        copied += count;
        progress.accept(copied);
      }
    }
  }
}
