package covey.tests.sites;

import static org.assertj.core.api.Assertions.assertThat;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.RuleWarnings;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Two nodes with an application's file from {@code etc/}, in front of a scripted origin. */
abstract class SiteScenario extends Scenario {
  static final String SITE = "http://www.example.org";

  private List<TestNode> nodes = List.of();
  private int turn;

  /** Changes nothing but the origin's address, and fails if {@code check} would warn. */
  void start(String name) throws IOException, ConfigException {
    String text = Files.readString(Path.of(LAUNCHER).resolveSibling("etc").resolve(name));
    Path file =
        Files.writeString(
            directory.resolve(name),
            text.replaceAll("origin: http://\\S+", "origin: " + origin.url()));
    assertThat(RuleWarnings.of(Configuration.load(Map.of("config", file.toString()), Map.of())))
        .isEmpty();
    nodes = group(Mode.FORWARD).inThisJvm().set("config", file).start(2);
  }

  ReceivedResponse get(String target, String... fields) {
    return send("GET", target, fields);
  }

  /** The nodes take turns, so each test also holds the group to its rules. */
  ReceivedResponse send(String method, String target, String... fields) {
    try (Client client = new Client(nodes.get(turn++ % 2).url(), URI.create(SITE))) {
      return client.send(method, target, fields).receive().finish();
    }
  }

  /** Purges as a plug-in does that knows only a node's address. */
  void purge(String method, String field) {
    ReceivedResponse answer =
        closeLater(new Client(nodes.get(0).url())).send(method, "/", field).receive().finish();
    assertThat(answer.status()).as(answer.text()).isEqualTo(200);
  }

  /** Asserts that both nodes answer so without the origin. */
  void assertHits(String body, String target, String... fields) {
    long before = fetches();
    assertThat(get(target, fields).text()).isEqualTo(body);
    assertThat(get(target, fields).text()).isEqualTo(body);
    assertThat(fetches() - before).as("fetches of %s with %s", target, List.of(fields)).isZero();
  }

  /** Asserts that both nodes ask the origin, and pass on this answer. */
  void assertPasses(String body, String target, String... fields) {
    long before = fetches();
    assertThat(get(target, fields).text()).isEqualTo(body);
    assertThat(get(target, fields).text()).isEqualTo(body);
    assertThat(fetches() - before)
        .as("fetches of %s with %s", target, List.of(fields))
        .isEqualTo(2);
  }

  private long fetches() {
    return origin.requests().stream()
        .filter(asked -> !asked.target().equals("/health_check.php"))
        .count();
  }
}
