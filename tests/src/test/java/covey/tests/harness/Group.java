package covey.tests.harness;

import static org.assertj.core.api.Assertions.assertThat;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.stream.Stream;

/** Starts nodes that share settings and a group name that nobody else has. */
public final class Group {
  private final Scenario scenario;
  private final Mode mode;
  private final Map<String, String> settings = new LinkedHashMap<>();
  private final List<TestNode> running = new CopyOnWriteArrayList<>();
  private boolean inThisJvm;
  private int started;

  Group(Scenario scenario, Mode mode) {
    this.scenario = scenario;
    this.mode = mode;
    set("group", "test-" + UUID.randomUUID());
    set("listen", "127.0.0.1:0");
    set("admin", "127.0.0.1:0");
    set("memory", "64M");
    // A query that times out costs a second origin request, and a busy machine must not cause one.
    set("query-timeout", "5s");
    if (mode == Mode.REVERSE) {
      set("origin", scenario.origin.url());
    }
  }

  /** Gives a setting to the nodes that start from now on. */
  public Group set(String key, Object value) {
    settings.put(key, value.toString());
    return this;
  }

  /** Leaves the query timeout as a user finds it, for the nodes that start from now on. */
  public Group withDefaultQueryTimeout() {
    settings.remove("query-timeout");
    return this;
  }

  /** Nodes start more quickly in this JVM, on the same sockets, but cannot be killed. */
  public Group inThisJvm() {
    inThisJvm = true;
    return this;
  }

  /** Starts one more node, and waits for nothing but its word that it is ready. */
  public TestNode add() {
    return launch().get();
  }

  /** Starts nodes, and waits until the group is whole. */
  public List<TestNode> start(int count) {
    // Nodes that start together may each found a group, and merging those takes time.
    List<TestNode> nodes = new ArrayList<>(List.of(add()));
    Stream.generate(this::launch)
        .limit(count - 1)
        .toList()
        .forEach(ready -> nodes.add(ready.get()));
    awaitAgreement();
    return List.copyOf(nodes);
  }

  /** Waits until each running node lists the running nodes and no other. */
  public void awaitAgreement() {
    List<String> names = running.stream().map(TestNode::name).toList();
    for (TestNode node : running) {
      Scenario.eventually(
          () ->
              assertThat(node.members())
                  .as("as %s sees it", node)
                  .containsExactlyInAnyOrderElementsOf(names));
    }
  }

  Client connect(URI node) {
    return scenario.closeLater(
        mode == Mode.FORWARD ? new Client(node, scenario.origin.url()) : new Client(node));
  }

  void forget(TestNode node) {
    running.remove(node);
  }

  /** Returns a wait for the node to be ready. */
  private Supplier<TestNode> launch() {
    String name = "node" + ++started;
    Map<String, String> flags = new LinkedHashMap<>(settings);
    flags.put("name", name);
    return inThisJvm ? () -> embed(name, flags) : spawn(name, flags);
  }

  private Supplier<TestNode> spawn(String name, Map<String, String> flags) {
    List<String> arguments = new ArrayList<>(List.of("serve"));
    flags.forEach((key, value) -> arguments.addAll(List.of("--" + key, value)));
    Program program = scenario.covey(arguments.toArray(String[]::new));
    return () -> {
      Matcher ready = program.awaitOutput("listen +(\\S+).*\\s+admin +(\\S+)\\s");
      return enrol(
          name,
          ready.group(1),
          ready.group(2),
          new TestNode.Ending(program::terminate, program::close));
    };
  }

  private TestNode embed(String name, Map<String, String> flags) {
    try {
      var node = covey.app.node.Node.start(Configuration.load(flags, Map.of()));
      scenario.closeLater(node);
      Runnable kill =
          () -> {
            throw new IllegalStateException("only a process can be killed");
          };
      return enrol(
          name, node.self().url(), node.self().adminUrl(), new TestNode.Ending(node::stop, kill));
    } catch (ConfigException | IOException e) {
      throw new AssertionError(name + " did not start", e);
    }
  }

  private TestNode enrol(String name, String url, String admin, TestNode.Ending ending) {
    TestNode node = new TestNode(this, name, URI.create(url), URI.create(admin), ending);
    running.add(node);
    return node;
  }
}
