package covey.tests;

import static covey.tests.harness.Resource.cacheable;
import static covey.tests.harness.Resource.noise;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Programs that people use, through a group of forward proxies. */
class RealClientsTest extends Scenario {
  private List<TestNode> nodes;

  @BeforeEach
  void startTwoNodes() {
    nodes = group(Mode.FORWARD).inThisJvm().set("memory", "512M").start(2);
  }

  @Test
  void curlDownloadsUploadsAndTunnels() throws IOException {
    byte[] file = noise("file", 1_500_000);
    origin.serve("/file", cacheable(file));
    origin.serve("/echo", request -> Resource.of(request.body()));

    curl(nodes.get(0), "/file", "-o", "first");
    String head = curl(nodes.get(1), "/file", "-o", "second", "-D", "-");
    assertThat(head).containsIgnoringCase("Cache-Status: node1; ");
    assertThat(origin.count("/file")).isEqualTo(1);

    curl(nodes.get(0), "/echo", "-o", "echoed", "--data-binary", "@first");
    curl(nodes.get(0), "/file", "-o", "tunnelled", "--proxytunnel");
    assertThat(origin.count("/file")).isEqualTo(2);

    for (String name : List.of("first", "second", "echoed", "tunnelled")) {
      assertThat(directory.resolve(name)).hasBinaryContent(file);
    }
  }

  @Test
  void chromiumRendersAPageAndASecondBrowserGetsItFromAPeer() {
    origin.serve(
        "/",
        cacheable(
                "<!doctype html><link rel=stylesheet href=style.css><p id=result></p><script src=app.js></script>")
            .with("Content-Type: text/html"));
    origin.serve("/style.css", cacheable("p { width: 123px }").with("Content-Type: text/css"));
    origin.serve(
        "/app.js",
        cacheable("result.textContent = 'styled to ' + getComputedStyle(result).width")
            .with("Content-Type: text/javascript"));

    for (TestNode node : nodes) {
      assertThat(browse(node)).contains("styled to 123px");
    }

    assertThat(List.of("/", "/style.css", "/app.js"))
        .allSatisfy(path -> assertThat(origin.count(path)).as(path).isEqualTo(1));
    assertThat(nodes.get(1).report().peerHits()).isGreaterThanOrEqualTo(3);
  }

  @Test
  void aSecondMachinesAptGetsItsPackagesFromAPeer() throws IOException {
    String aptGet = Program.find("apt-get");
    AptRepository repository = new AptRepository(origin, this::run);
    String given = System.getProperty("covey.debs");
    List<String> packages =
        repository.publish(given != null ? Path.of(given) : repository.build(directory));

    for (TestNode node : nodes) {
      Map<String, String> machine =
          Map.of(
              "APT_CONFIG",
              repository.machine(directory.resolve(node.name()), node.url()).toString());
      run(machine, aptGet, "update", "--error-on=any").succeed();
      run(
              machine,
              Stream.concat(Stream.of(aptGet, "download"), packages.stream())
                  .toArray(String[]::new))
          .succeed();
      // apt-get has checked each file against the index's SHA-256.
      assertThat(AptRepository.debsIn(directory))
          .hasSameSizeAs(packages)
          .allSatisfy(deb -> assertThat(deb.toFile().delete()).isTrue());
    }

    assertThat(origin.requests().stream().filter(request -> request.target().endsWith(".deb")))
        .hasSameSizeAs(packages);
    assertThat(nodes.get(1).report().peerHits()).isGreaterThanOrEqualTo(packages.size());
  }

  private String curl(TestNode proxy, String path, String... options) {
    List<String> command =
        new ArrayList<>(List.of(Program.find("curl"), "-q", "-fsS", "-x", proxy.url().toString()));
    command.addAll(List.of(options));
    command.add(origin.url() + path);
    return run(command.toArray(String[]::new)).succeed();
  }

  /**
   * Only loopback goes to the proxy. The browser's own calls home bypass it, and resolve to
   * nothing.
   */
  private String browse(TestNode proxy) {
    Path profile = directory.resolve(proxy.name());
    return run(
            Chromium.environment(profile),
            Chromium.dump(
                profile,
                origin.url() + "/",
                "--proxy-server=" + proxy.url(),
                "--proxy-bypass-list=*;<-loopback>"))
        .succeed();
  }
}
