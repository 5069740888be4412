package covey.app;

import covey.app.config.ConfigException;
import covey.app.config.InterceptSettings;
import covey.proxy.intercept.HostList;
import covey.proxy.intercept.NewAuthority;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "ca",
    description = "Make a certificate authority for intercepting https.",
    footer = {
      "",
      "It writes ca.pem and ca.key, and never overwrites either.",
      "",
      "Examples:",
      "  covey ca authority packages.example.org '*.cdn.example.org'"
    })
final class CaCommand implements Callable<Integer> {
  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @SuppressWarnings("NullAway.Init")
  @Parameters(index = "0", paramLabel = "DIRECTORY", description = "Where to put the two files.")
  private Path directory;

  @Parameters(
      index = "1..*",
      paramLabel = "HOST",
      description = "The only hosts that it may vouch for, with the names below them.")
  private List<String> written = new ArrayList<>();

  @Override
  public Integer call() throws ConfigException, IOException {
    HostList hosts = hosts();
    Path certificate = directory.resolve("ca.pem");
    Path key = directory.resolve("ca.key");
    for (Path file : List.of(key, certificate)) {
      if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
        throw new IOException(file + " exists, and is left as it is: name another directory");
      }
    }
    NewAuthority made = NewAuthority.make(hosts, Instant.now());
    List<Path> created = new ArrayList<>();
    try {
      Files.createDirectories(directory);
      create(key, "rw-------", made.key(), created);
      create(certificate, "rw-r--r--", made.certificate(), created);
    } catch (IOException e) {
      for (Path file : created) {
        Files.delete(file);
      }
      throw new IOException("cannot write to " + directory + ": " + reason(e), e);
    }
    report(made, hosts.patterns(), certificate, key);
    return ExitCode.OK;
  }

  private HostList hosts() throws ConfigException {
    try {
      return written.isEmpty()
          ? HostList.NONE
          : HostList.of(List.of(String.join(",", written).split("[,\\s]+")));
    } catch (IllegalArgumentException e) {
      throw new ConfigException(String.valueOf(e.getMessage()));
    }
  }

  /** The file has its permissions from the start, so nobody else can open it meanwhile. */
  private static void create(Path file, String permissions, String text, List<Path> created)
      throws IOException {
    try (SeekableByteChannel channel =
        Files.newByteChannel(
            file,
            Set.of(
                StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE, StandardOpenOption.SYNC),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions)))) {
      created.add(file);
      ByteBuffer bytes = StandardCharsets.US_ASCII.encode(text);
      while (bytes.hasRemaining()) {
        channel.write(bytes);
      }
    }
  }

  private static String reason(IOException failure) {
    if (failure instanceof FileAlreadyExistsException) {
      return "the file " + failure.getMessage() + " is in the way";
    }
    return failure instanceof AccessDeniedException
        ? "permission denied"
        : String.valueOf(failure.getMessage());
  }

  private void report(NewAuthority made, List<String> hosts, Path certificate, Path key) {
    PrintWriter out = spec.commandLine().getOut();
    out.printf(
        "Made an authority that is valid until %s.%n",
        LocalDate.ofInstant(made.end(), ZoneOffset.UTC));
    out.print(
        Terminal.table(
            List.of(
                List.of("  " + certificate, "for clients to trust"),
                List.of("  " + key, "for the nodes alone; keep it secret"))));
    out.println(
        made.isConstrained()
            ? "Whoever holds the key can pose as these hosts and the names below them, and no others: "
                + String.join(", ", hosts)
            : "It is unconstrained: whoever holds the key can pose as any site to the clients that"
                + " trust it. To limit it, name hosts after the directory.");
    out.printf(
        "%nNext:%n  covey serve %s %s %s %s %s %s%n",
        InterceptSettings.HOSTS.flag(),
        hosts.isEmpty() ? "HOST" : quoted(String.join(",", hosts)),
        InterceptSettings.CERT.flag(),
        quoted(certificate.toString()),
        InterceptSettings.KEY.flag(),
        quoted(key.toString()));
    out.flush();
  }

  /** As a shell needs it. */
  private static String quoted(String word) {
    return word.matches("[\\w./,:-]+")
        ? word
        : "'" + Terminal.printable(word).replace("'", "'\\''") + "'";
  }
}
