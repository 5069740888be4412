package covey.tests.farm;

import static covey.tests.harness.Resource.noise;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Program;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** skopeo, and a real registry behind a CDN. */
class ContainerImagesTest extends FarmScenario {
  private ImageRegistry images;
  private Repository registry;

  @BeforeEach
  void startRegistry() throws IOException {
    images = new ImageRegistry(directory, this::run);
    registry = repository("registry", "/blobs/", images.content());
  }

  @Test
  void skopeoPullsAnImageOnce() throws IOException {
    images.push("team/app", PAYLOAD);
    registry.withTokenService(false);

    assertDownloadsOnce(registry, PAYLOAD, machine -> pull(machine, "team/app"));
  }

  @Test
  void twentyPullsAtOnceOverThreeNodesFetchEachLayerOnce() throws IOException {
    byte[] large = noise("large", 6_000_000);
    long blobs = images.push("team/base", large, PAYLOAD, noise("small", 900));
    registry.withTokenService(true).requireTokens();

    List<Machine> machines = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      machines.add(machine(farm.node(i), ""));
    }
    machines.stream().map(machine -> pull(machine, "team/base")).toList().forEach(Program::succeed);

    for (Machine machine : machines) {
      assertThat(machine.has(large)).isTrue();
    }
    assertThat(registry.artifactBytes()).isEqualTo(blobs);
  }

  @Test
  void aTagThatHasMovedIsSeenAtOnce() throws IOException {
    registry.withTokenService(true).requireTokens();
    long blobs = images.push("team/moving", PAYLOAD);
    assertGets(PAYLOAD, machine -> pull(machine, "team/moving"), machine(farm.node(0), ""));

    byte[] added = noise("added", 5000);
    images.push("team/moving", PAYLOAD, added);

    assertGets(added, machine -> pull(machine, "team/moving"), machine(farm.node(0), ""));
    assertThat(registry.artifactBytes()).isEqualTo(blobs + added.length);
  }

  /** The machines can reach neither the registry, nor its token service, nor its storage. */
  @Test
  void aRouteIsARegistryMirrorThatRelaysTokens() throws IOException {
    long blobs = images.push("team/mirrored", PAYLOAD);
    registry.withTokenService(false).requireTokens();
    Path file =
        Files.writeString(
            directory.resolve("mirror.yaml"),
            Files.readString(Farm.CHECKOUT.resolve("etc/mirror.yaml"))
                .replace("https://registry.example.org", registry.url())
                .replace("images.example.org", "localhost"));
    Download client =
        machine -> {
          String mirror = "localhost:" + machine.proxy().getPort();
          machine.write(
              ".config/containers/registries.conf",
              """
              [[registry]]
              location = "%s"
              mirror = [{location = "%s", insecure = true}]
              """
                  .formatted(registry.authority(), mirror));
          return on(
              machine,
              """
              export REGISTRY_AUTH_FILE=$HOME/auth.json
              skopeo login --tls-verify=false -u ci -p "$TOKEN" %s
              skopeo copy --insecure-policy docker://%s/team/mirrored dir:image
              """
                  .formatted(mirror, registry.authority()));
        };

    List<TestNode> mirrors = farm.nodesWith(file).start(2);
    for (TestNode node : mirrors) {
      assertGets(PAYLOAD, client, machine(node, registry.newToken()));
    }

    assertThat(registry.artifactBytes()).isEqualTo(blobs);
    assertThat(client.start(machine(mirrors.get(0), "revoked")).exitCode()).isNotZero();
  }

  @Test
  void anImageIsPushedAndPulledThroughARouteToTheBareRegistry() throws IOException {
    images.push("team/source", PAYLOAD);
    List<TestNode> mirrors = mirrorsOf(images.port(), "oci");
    Download copy =
        machine ->
            on(
                machine,
                """
        copy='skopeo copy --insecure-policy --src-tls-verify=false --dest-tls-verify=false'
        $copy docker://%s/team/source dir:pulled
        $copy --preserve-digests dir:pulled docker://%1$s/team/pushed
        $copy docker://%1$s/team/pushed dir:again
        diff -r pulled again
        """
                    .formatted(machine.proxy().getAuthority()));

    for (TestNode node : mirrors) {
      assertGets(PAYLOAD, copy, machine(node, ""));
    }

    assertThat(mirrors.get(1).report().peerHits())
        .as("two blobs of two images")
        .isGreaterThanOrEqualTo(4);
  }

  /** The token service is not intercepted, so the client sees that host's own certificate. */
  private Program pull(Machine machine, String image) {
    return on(
        machine,
        """
        mkdir certs
        cp '%s' certs/origin.crt
        skopeo copy --insecure-policy --src-cert-dir certs ${TOKEN:+--src-creds ci:$TOKEN} \
          docker://%s/%s dir:image
        """
            .formatted(farm.originCertificate(), registry.authority(), image));
  }
}
