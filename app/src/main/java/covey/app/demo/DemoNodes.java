package covey.app.demo;

import covey.app.admin.DemoControls;
import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.node.Node;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** The demo's running nodes. One starts or stops at a time. */
final class DemoNodes implements DemoControls, AutoCloseable {
  private static final List<String> NAMES =
      List.of("quail", "grouse", "partridge", "pheasant", "ptarmigan", "francolin");

  private final String group;
  private final SampleSite site;
  private final List<Node> nodes = new CopyOnWriteArrayList<>();
  private boolean closed;

  DemoNodes(String group, SampleSite site) {
    this.group = group;
    this.site = site;
  }

  List<Node> nodes() {
    return List.copyOf(nodes);
  }

  synchronized Node start() throws ConfigException, IOException {
    if (closed) {
      throw new IOException("The demo is ending.");
    }
    String name =
        NAMES.stream()
            .filter(each -> named(each).isEmpty())
            .findFirst()
            .orElseThrow(
                () -> new IOException("The demo runs at most " + NAMES.size() + " nodes."));
    // The long query timeout keeps the tour true on a busy machine.
    Map<String, String> flags =
        Map.of(
            "name",
            name,
            "group",
            group,
            "origin",
            site.url(),
            "memory",
            "32M",
            "query-timeout",
            "2s");
    Node node = Node.start(Configuration.load(flags, Map.of()));
    node.offer(this);
    nodes.add(node);
    return node;
  }

  @Override
  public String add() throws IOException {
    try {
      return start().self().name();
    } catch (ConfigException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  @Override
  public synchronized void stop(String name) throws IOException {
    Node node = named(name).orElseThrow(() -> new IOException("The demo does not run that node."));
    nodes.remove(node);
    node.stop();
  }

  private Optional<Node> named(String name) {
    return nodes.stream().filter(node -> node.self().name().equals(name)).findFirst();
  }

  @Override
  public synchronized void close() {
    closed = true;
    nodes.forEach(Node::close);
    nodes.clear();
  }
}
