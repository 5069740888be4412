package covey.app.demo;

import covey.app.config.ConfigException;
import covey.app.node.Node;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.time.Duration;
import java.util.List;
import java.util.Objects;

/** Three real nodes in front of a sample site, and a short tour of what they do. */
public final class Demo implements AutoCloseable {
  private static final int NODES = 3;
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final PrintWriter out;
  private final String command;
  private final String group = "demo-" + ProcessHandle.current().pid();
  private final SampleSite site = new SampleSite();
  private final DemoNodes demoNodes = new DemoNodes(group, site);
  private final DemoTraffic visitors =
      new DemoTraffic(() -> demoNodes.nodes().stream().map(node -> node.self().url()).toList());

  /**
   * Starts nothing yet.
   *
   * @param command how the user runs Covey, for the commands to try
   */
  public Demo(PrintWriter out, String command) {
    this.out = out;
    this.command =
        command.matches("[\\w./-]+") ? command : "'" + command.replace("'", "'\\''") + "'";
  }

  /** Gives the tour, and leaves everything running. */
  public synchronized void start() throws ConfigException, IOException, InterruptedException {
    site.start();
    out.printf(
        "A sample site at %s takes %d ms over each page.%n",
        site.url(), SampleSite.DELAY.toMillis());
    out.printf("Three nodes stand in front of it, and find each other by multicast:%n%n");
    for (int i = 0; i < NODES; i++) {
      Node node = demoNodes.start();
      out.printf(
          "  %-9s  %s  (admin %s)%n",
          node.self().name(), node.self().url(), node.self().adminUrl());
    }
    List<Node> nodes = demoNodes.nodes();
    awaitGroup(nodes);

    out.printf("%nThe same page, three times:%n%n");
    show(nodes.get(0));
    show(nodes.get(1));
    show(nodes.get(0));
    out.printf("%nRequests that reached the site: %d%n", site.requests());
    visitors.start();
    suggestCommands(nodes);
  }

  private static void awaitGroup(List<Node> nodes) throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (nodes.stream().anyMatch(node -> node.members().size() < nodes.size())) {
      if (System.nanoTime() - start > TIMEOUT.toNanos()) {
        throw new IOException(
            "the nodes did not find each other: is multicast blocked on loopback?");
      }
      Thread.sleep(20);
    }
  }

  private void show(Node node) throws IOException {
    URLConnection page =
        URI.create(node.self().url() + "/hello").toURL().openConnection(Proxy.NO_PROXY);
    page.setReadTimeout((int) TIMEOUT.toMillis());
    long start = System.nanoTime();
    try (InputStream body = page.getInputStream()) {
      body.transferTo(OutputStream.nullOutputStream());
    }
    long millis = Duration.ofNanos(System.nanoTime() - start).toMillis();
    String status = Objects.requireNonNullElse(page.getHeaderField("Cache-Status"), "");
    out.printf(
        "  ask %-7s %-9s %4d ms  Cache-Status: %s%n",
        node.self().name(), verdict(status), millis, status);
  }

  /** The node that faced the client stands last, after any peer that supplied the bytes. */
  private static String verdict(String cacheStatus) {
    if (cacheStatus.contains(",")) {
      return "peer hit";
    }
    return cacheStatus.contains("; hit") ? "local hit" : "miss";
  }

  private void suggestCommands(List<Node> nodes) {
    String first = nodes.get(0).self().url();
    String third = nodes.get(2).self().url();
    String admin = URI.create(nodes.get(0).self().adminUrl()).getAuthority();
    out.printf("%nTry these in another terminal:%n%n");
    out.printf("  curl -i %s/any/page    # a miss%n", first);
    out.printf("  curl -i %s/any/page    # from a peer%n", third);
    out.printf("  curl -i %s/private     # never stored%n", third);
    out.printf("  %s status --admin %s%n", command, admin);
    out.printf(
        "  %s serve --group %s --origin %s    # a fourth node%n", command, group, site.url());
    out.printf("%nVisitors keep coming. Watch them, and add and stop nodes, on the dashboard:%n%n");
    out.printf("  %s/%n", nodes.get(0).self().adminUrl());
    out.printf("%nPress Ctrl-C to stop.%n");
  }

  @Override
  public synchronized void close() {
    visitors.close();
    demoNodes.close();
    site.close();
  }
}
