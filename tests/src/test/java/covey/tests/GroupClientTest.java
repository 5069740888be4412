package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.redirect.client.CoveyClient;
import covey.redirect.client.CoveyClient.Pick;
import covey.redirect.client.Download;
import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The list of proxies, the Java client and {@code covey get}, against real groups. */
class GroupClientTest extends Scenario {
  @Test
  void theClientGoesHomeAndOutlivesTheNodeThatItLearnedFrom() throws IOException {
    List<TestNode> nodes = group(Mode.FORWARD).inThisJvm().start(3);
    origin.serveOthers(request -> Resource.cacheable(request.target()));
    assertThat(admin(nodes.get(0), "/proxies.txt").text().lines())
        .containsExactlyInAnyOrderElementsOf(nodes.stream().map(n -> n.url().toString()).toList());
    assertThat(admin(nodes.get(1), "/wpad.dat").text())
        .contains("FindProxyForURL")
        .isEqualTo(admin(nodes.get(2), "/proxy.pac").text());
    CoveyClient client = CoveyClient.connect(nodes.get(0).admin(), Pick.HASH);

    for (int i = 0; i < 12; i++) {
      client.get(origin.url().resolve("/" + i)).body().readAllBytes();
      try (Download again = client.get(origin.url().resolve("/" + i))) {
        assertThat(again.header("Cache-Status").orElseThrow())
            .contains("; hit")
            .doesNotContain(",");
      }
    }
    nodes.get(0).stop();
    nodes.get(1).stop();
    for (int i = 0; i < 12; i++) {
      assertThat(client.get(origin.url().resolve("/" + i)).body()).hasContent("/" + i);
    }
    assertThat(admin(nodes.get(2), "/proxies.txt").text()).isEqualTo(nodes.get(2).url() + "\n");
  }

  @ParameterizedTest
  @EnumSource
  void partsUseTheirDocumentsProxy(Mode mode) throws IOException {
    List<TestNode> nodes = group(mode).inThisJvm().start(2);
    origin.serveOthers(request -> Resource.of(request.target()));
    origin.serve("/old", Resource.of("").withStatus(301).with("Location: /new/page"));
    CoveyClient client = CoveyClient.connect(nodes.get(0).admin(), Pick.RANDOM);
    URI url = mode == Mode.FORWARD ? origin.url().resolve("/old") : URI.create("/old");

    Set<String> used = new HashSet<>();
    for (int i = 0; i < 40; i++) {
      try (Download page = client.get(url);
          Download image = page.part(URI.create("image"))) {
        assertThat(image.body()).hasContent("/new/image");
        assertThat(servedBy(image)).isEqualTo(servedBy(page));
        used.add(servedBy(page));
      }
    }
    assertThat(used).containsExactlyInAnyOrder("node1", "node2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"redirect", "relay"})
  void aLargeObjectArrivesWhicheverNodeHoldsIt(String delivery) throws IOException {
    Group group = group(Mode.REVERSE).inThisJvm().set("delivery", delivery);
    TestNode first = addPublic(group);
    CoveyClient client = CoveyClient.connect(first.admin(), Pick.HASH);
    TestNode holder = addPublic(group);
    group.awaitAgreement();
    Resource film = origin.serve("/film?a", Resource.cacheable(Resource.noise("film", 2_000_000)));
    holder.get("/film?a");
    CoveyClient informed = CoveyClient.connect(first.admin(), Pick.RANDOM);

    for (CoveyClient each : List.of(client, informed, informed, informed)) {
      assertThat(each.get(URI.create("/film?a")).body().readAllBytes()).isEqualTo(film.body());
    }
    assertThat(origin.requests()).hasSize(1);
  }

  @Test
  void getReplacesAFileOnlyWithAWholeOne() throws IOException {
    TestNode node = group(Mode.REVERSE).inThisJvm().add();
    String admin = "--admin=" + node.admin().getAuthority();
    byte[] file = Resource.noise("file", 1_500_000);
    Gate cut = new Gate();
    origin.serve("/file", Resource.cacheable(file));
    origin.serve("/cut", Resource.of(file).heldAt(500_000, cut));
    Path saved = Files.createDirectory(directory.resolve("saved"));

    covey("get", admin, "http://site.test/file", "-o", "saved/file").succeed();
    Program broken = covey("get", admin, "/cut", "-o", "saved/file");
    eventually(() -> assertThat(saved).isDirectoryContaining("glob:**.part"));
    cut.hangUp();
    assertThat(broken.exitCode()).isEqualTo(1);
    assertThat(broken.err()).contains("broke off");
    assertThat(covey("get", admin, "/absent", "-o", "saved/file").exitCode()).isEqualTo(3);
    assertThat(covey("get", admin, "ftp://site.test/file").exitCode()).isEqualTo(2);

    assertThat(saved.toFile().list()).containsExactly("file");
    assertThat(saved.resolve("file")).hasBinaryContent(file);
    assertThat(admin(node, "/proxy.pac").status()).isEqualTo(404);
  }

  private static TestNode addPublic(Group group) throws IOException {
    String address;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      address = "127.0.0.1:" + free.getLocalPort();
    }
    return group.set("listen", address).set("public-url", "http://" + address).add();
  }

  private static String servedBy(Download download) {
    return download.header("Cache-Status").orElseThrow().split(";", -1)[0];
  }

  private static ReceivedResponse admin(TestNode node, String path) {
    try (Client client = new Client(node.admin())) {
      return client.get(path);
    }
  }
}
