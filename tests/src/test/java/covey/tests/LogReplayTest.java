package covey.tests;

import static covey.tests.harness.Resource.cacheable;
import static covey.tests.harness.Resource.noise;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import covey.app.admin.NodeReport;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Node;
import covey.tests.harness.Resource;
import covey.tests.harness.Response;
import covey.tests.harness.Scenario;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** An access log goes through three nodes that are too small for it, and every body is checked. */
class LogReplayTest extends Scenario {
  private static final int CLIENTS = 8;

  /**
   * A Common Log Format line whose request can be sent. As in a browser, a fragment is left off.
   */
  private static final Pattern LINE =
      Pattern.compile(
          "[^\"]*\"(GET|HEAD|POST) (/[!-~&&[^#]]*)(?:#\\S*)?(?: +HTTP/\\S+)? *\" (\\d{3}) (\\d{1,9}|-).*");

  private record Logged(String method, String target, int status, int size) {}

  @Test
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  void everyBodyIsRight() throws Exception {
    String file = System.getProperty("covey.log");
    List<String> lines = file == null ? generate() : read(Path.of(file));
    List<Logged> log = lines.stream().flatMap(LogReplayTest::parse).toList();
    assertThat(log).as("requests in the log").isNotEmpty();
    Map<String, Resource> site = siteOf(log);
    origin.serveOthers(request -> site.get(request.target()));
    List<Node> nodes = group(Mode.REVERSE).set("memory", "4M").start(3);

    AtomicInteger next = new AtomicInteger();
    List<Future<Void>> clients =
        IntStream.range(0, CLIENTS)
            .mapToObj(seed -> meanwhile(() -> replay(log, next, site, nodes, new Random(seed))))
            .toList();
    for (Future<Void> client : clients) {
      client.get();
    }

    List<NodeReport> reports = nodes.stream().map(Node::report).toList();
    System.out.printf(
        "%d requests of %d lines, for %d targets: %d local hits, %d peer hits, %d origin requests%n",
        log.size(),
        lines.size(),
        site.size(),
        reports.stream().mapToLong(NodeReport::localHits).sum(),
        reports.stream().mapToLong(NodeReport::peerHits).sum(),
        origin.requests().size());
    assertThat(reports)
        .allSatisfy(
            report -> {
              assertThat(report.localHits()).isPositive();
              assertThat(report.peerHits()).isPositive();
              assertThat(report.stored()).isLessThanOrEqualTo(report.capacity());
            });
  }

  private static Void replay(
      List<Logged> log,
      AtomicInteger next,
      Map<String, Resource> site,
      List<Node> nodes,
      Random random) {
    List<Client> connections = nodes.stream().map(Node::connect).toList();
    for (int i = next.getAndIncrement(); i < log.size(); i = next.getAndIncrement()) {
      Logged request = log.get(i);
      Resource expected = site.get(request.target());
      try {
        Response response =
            connections
                .get(random.nextInt(nodes.size()))
                .send(request.method(), request.target())
                .receive();
        if (request.method().equals("HEAD")) {
          assertThat(response.status()).isEqualTo(expected.status());
        } else {
          response.assertIs(expected);
        }
      } catch (AssertionError | UncheckedIOException e) {
        next.set(log.size());
        throw new AssertionError("request " + i + ": " + request, e);
      }
    }
    return null;
  }

  /** A target has the largest size logged for it, and is a 404 if it was never found. */
  private static Map<String, Resource> siteOf(List<Logged> log) {
    Map<String, Integer> sizes = new HashMap<>();
    log.forEach(
        request ->
            sizes.merge(
                request.target(), request.status() == 200 ? request.size() : -1, Math::max));
    Map<String, Resource> site = new HashMap<>();
    sizes.forEach(
        (target, size) ->
            site.put(
                target,
                size < 0
                    ? Resource.of("no " + target).withStatus(404)
                    : cacheable(noise(target, size)).withEtag()));
    return site;
  }

  private static Stream<Logged> parse(String line) {
    Matcher parts = LINE.matcher(line);
    if (!parts.matches()) {
      return Stream.empty();
    }
    int size = Integer.parseInt(parts.group(4).replace('-', '0'));
    return Stream.of(
        new Logged(parts.group(1), parts.group(2), Integer.parseInt(parts.group(3)), size));
  }

  private static List<String> read(Path file) throws IOException {
    try (InputStream raw = Files.newInputStream(file);
        InputStream in = file.toString().endsWith(".gz") ? new GZIPInputStream(raw) : raw) {
      return new String(in.readAllBytes(), ISO_8859_1).lines().toList();
    }
  }

  /** Zipf-like popularity, sizes from bytes to megabytes, and targets as untidy as real ones. */
  private static List<String> generate() {
    Random random = new Random(1);
    List<String> shapes =
        List.of("/a/%d.html", "//b/%d", "/c/%%2F%d", "/map?%d,7", "/~d/../%d", "/e|%d;f");
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < 6_000; i++) {
      int rank = (int) Math.pow(1_000, random.nextDouble());
      int size = rank % 150 == 0 ? 5_000_000 : (int) Math.pow(2, 4 + rank * 7 % 15) + rank;
      String method = i % 50 == 0 ? "HEAD" : i % 199 == 0 ? "POST" : "GET";
      lines.add(
          "client - - [01/Jan/2025:00:00:00 +0000] \"%s %s HTTP/1.1\" %d %d"
              .formatted(
                  method,
                  shapes.get(rank % shapes.size()).formatted(rank),
                  rank % 37 == 0 ? 404 : 200,
                  size));
    }
    return lines;
  }
}
