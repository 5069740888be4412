package covey.tests.farm;

import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Three nodes that run {@code etc/farm.yaml} as it is, and the repositories behind them. The nodes
 * can resolve no names but those, so nothing that a client asks for leaves loopback.
 */
final class Farm extends Scenario implements AutoCloseable {
  static final Path CHECKOUT = Path.of(LAUNCHER).toAbsolutePath().normalize().getParent();

  private final Repositories repositories;
  private final List<TestNode> nodes;

  Farm(Path home) throws IOException, GeneralSecurityException {
    directory = home;
    Path file = CHECKOUT.resolve("etc/farm.yaml");
    Files.writeString(
        home.resolve("hosts"),
        Pattern.compile("\\w+\\.example\\.org")
            .matcher(Files.readString(file))
            .results()
            .map(MatchResult::group)
            .collect(Collectors.joining(" ", "127.0.0.1 localhost auth.example.org ", "\n")));
    try {
      Program authority = covey("ca", "ca", "*.example.org");
      repositories = closeLater(new Repositories(makeOriginKey()));
      authority.succeed();
      nodes =
          nodesWith(file)
              .set("intercept-cert", authority())
              .set("intercept-key", home.resolve("ca/ca.key"))
              .start(3);
    } catch (IOException | RuntimeException | AssertionError e) {
      stopEverything();
      throw e;
    }
  }

  private Path makeOriginKey() {
    Program.find("openssl");
    run(
            "sh",
            "-ec",
            """
            openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=origin \
              -addext 'subjectAltName=DNS:*.example.org' -keyout origin.key -out origin.pem
            openssl pkcs12 -export -in origin.pem -inkey origin.key -out origin.p12 -passout pass:%s
            """
                .formatted(Repositories.PASSWORD))
        .succeed();
    return directory.resolve("origin.p12");
  }

  /** Another group that can reach the repositories, and lasts as long as the farm. */
  Group nodesWith(Path configuration) {
    return group(Mode.FORWARD)
        .set("config", configuration)
        .set("memory", "256M")
        .set("origin-ca", originCertificate());
  }

  Repositories repositories() {
    return repositories;
  }

  TestNode node(int index) {
    return nodes.get(index % nodes.size());
  }

  Path authority() {
    return directory.resolve("ca/ca.pem");
  }

  Path originCertificate() {
    return directory.resolve("origin.pem");
  }

  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Djdk.net.hosts.file=" + directory.resolve("hosts");
  }

  @Override
  protected void printOutput() {
    super.printOutput();
    System.err.println(repositories);
  }

  @Override
  public void close() {
    stopEverything();
  }
}
