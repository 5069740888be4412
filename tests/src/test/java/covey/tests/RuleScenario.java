package covey.tests;

import covey.tests.harness.Group;
import covey.tests.harness.HttpHead;
import covey.tests.harness.Mode;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A scenario whose nodes have rules, and whose origin has a second site beside it. */
abstract class RuleScenario extends Scenario {
  protected static final int LARGE = 1_500_000;

  protected final ScriptedOrigin storage = closeLater(new ScriptedOrigin());

  /** A group with this configuration file, whose nodes have not started yet. */
  protected Group configured(Mode mode, String yaml) {
    return group(mode).inThisJvm().set("config", file(yaml));
  }

  protected Path file(String yaml) {
    try {
      return Files.writeString(Files.createTempFile(directory, "covey", ".yaml"), yaml);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts nodes with rules that are each written as the inside of a flow mapping. */
  protected List<TestNode> nodes(Mode mode, int count, String... rules) {
    return configured(mode, rules(rules)).start(count);
  }

  protected TestNode node(String... rules) {
    return nodes(Mode.REVERSE, 1, rules).get(0);
  }

  protected static String rules(String... rules) {
    return Stream.of(rules)
        .map(rule -> "  - {" + rule + "}\n")
        .collect(Collectors.joining("", "rules:\n", ""));
  }

  protected static Resource redirect(Object location) {
    return Resource.of("moved").withStatus(302).with("Location: " + location);
  }

  /** The fields of the latest request that a site has had. */
  protected static HttpHead lastAt(ScriptedOrigin site) {
    return site.requests().get(site.requests().size() - 1).head();
  }

  /** How many requests asked for a body, as opposed to its head or its validity. */
  protected static long downloads(ScriptedOrigin site) {
    return site.requests().stream()
        .filter(asked -> asked.method().equals("GET"))
        .filter(asked -> asked.head().header("If-None-Match").isEmpty())
        .count();
  }
}
