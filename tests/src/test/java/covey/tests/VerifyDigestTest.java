package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.tests.harness.Client;
import covey.tests.harness.Gate;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VerifyDigestTest extends RuleScenario {
  private static final String VERIFY = "verify-digest: true, force-ttl: 1d";

  private static String pathOf(byte[] body, String algorithm) throws NoSuchAlgorithmException {
    return "/blobs/sha:"
        + HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(body));
  }

  /** One tag for the right bytes and the wrong ones, as a registry with a damaged disk has. */
  private static Resource tagged(byte[] body) {
    return Resource.of(body).with("ETag: \"blob\"");
  }

  private static byte[] damaged(byte[] body) {
    byte[] copy = body.clone();
    copy[0]++;
    return copy;
  }

  @ParameterizedTest
  @CsvSource({"SHA-256, 100, false", "SHA-256, 1500000, false", "SHA-512, 1500000, true"})
  void aMismatchIsCutAndKeptNowhere(String algorithm, int size, boolean chunked) throws Exception {
    byte[] body = Resource.noise("blob", size);
    String path = pathOf(body, algorithm);
    Group group = configured(Mode.REVERSE, rules(VERIFY));
    List<TestNode> nodes =
        List.of(
            group.add(),
            group.set("disk", directory.resolve("disk")).set("disk-size", "64M").add());
    group.awaitAgreement();
    origin.serve(path, chunked ? tagged(damaged(body)).chunked() : tagged(damaged(body)));
    for (TestNode node : nodes) {
      assertThatThrownBy(() -> assertThat(node.get(path).status()).isEqualTo(200))
          .hasMessageMatching("(?s).*(cut short|connection ended|502).*");
    }
    Resource right = origin.serve(path, tagged(body));
    assertThat(nodes.get(1).get(path, "Range: bytes=0-0").body()).containsExactly(body[0]);
    nodes.forEach(node -> node.get(path).assertIs(right));
    assertThat(origin.count(path)).isEqualTo(3);
  }

  @Test
  void anEmptyBodyIsVerifiedToo() throws Exception {
    String path = pathOf(new byte[1], "SHA-256");
    origin.serve(path, tagged(new byte[0]));
    assertThat(node(VERIFY).get(path).text()).contains("digest e3b0c442");
  }

  @Test
  void theStartOfABrokenDownloadIsNotContinued() throws Exception {
    byte[] body = Resource.noise("blob", LARGE);
    String path = pathOf(body, "SHA-256");
    Gate gate = new Gate();
    origin.serve(path, tagged(damaged(body)).heldAt(1_000_000, gate));
    TestNode node = node(VERIFY);
    ReceivedResponse broken = node.connect().send("GET", path).receive().read(900_000);
    gate.hangUp();
    assertThatThrownBy(broken::finish).hasMessageContaining("cut short");
    Resource right = origin.serve(path, tagged(body));
    node.get(path).assertIs(right);
  }

  @Test
  void rangesOfAColdBlobShareOneWholeFetch() throws Exception {
    byte[] body = Resource.noise("blob", 4 * LARGE);
    String path = pathOf(body, "SHA-256");
    Gate gate = new Gate();
    origin.serve(path, tagged(body).heldBy(gate));
    TestNode node = node(VERIFY);
    List<Client> clients =
        IntStream.range(0, 4)
            .mapToObj(
                i -> node.connect().send("GET", path, "Range: bytes=%d-".formatted(i * LARGE)))
            .toList();
    gate.awaitArrival();
    gate.open();
    for (int i = 3; i >= 0; i--) {
      assertThat(clients.get(i).receive().body())
          .isEqualTo(Arrays.copyOfRange(body, i * LARGE, body.length));
    }
    assertThat(origin.count(path)).isOne();
  }
}
