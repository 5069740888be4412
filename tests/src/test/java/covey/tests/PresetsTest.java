package covey.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertAll;

import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * What each preset does with the paths in {@code presets.txt}, as a client and an origin see it.
 */
class PresetsTest extends Scenario {
  private static final Resource OLD = version("old");
  private static final Resource NEW = version("new");
  private static final Resource MISSING =
      Resource.of("none").withStatus(404).with("Set-Cookie: visitor=1");
  private static final Resource OUTAGE = Resource.of("outage").withStatus(503);

  private TestNode node;

  @ParameterizedTest
  @FieldSource("covey.app.config.Presets#KINDS")
  void aPresetKnowsItsPathsUnderAnyBase(String kind) throws Exception {
    start(kind);
    List<Executable> checks = new ArrayList<>();
    for (String line : table().lines().filter(row -> row.startsWith(kind + " ")).toList()) {
      String[] words = line.split(" +");
      String path =
          words[2].replace("{sha256}", sum("SHA-256")).replace("{sha512}", sum("SHA-512"));
      for (String target : List.of(path, "/artifactory/api/" + kind + "/remote-1" + path)) {
        checks.add(() -> assertAll(words[1] + " " + target, () -> check(words[1], target)));
      }
    }
    assertThat(checks).isNotEmpty();
    assertAll(checks);
  }

  @Test
  void anIndexUnderAnyPathIsKnownByWhatPipAccepts() throws IOException {
    start("pypi");
    assertIndex("/whl/cu121/torch/", "Accept: application/vnd.pypi.simple.v1+json, text/html");
  }

  @Test
  void aBrowserKeepsItsCookiesAtAnNpmRegistry() throws IOException {
    start("npm");
    origin.serve("/ui/login", OLD);
    assertKeepsCookie(node.get("/ui/login", "Accept: text/html,*/*"));
  }

  @Test
  void aPushLearnsThatTheRegistryHasLostABlob() throws Exception {
    start("oci");
    String blob = "/v2/team/app/blobs/sha256:" + sum("SHA-256");
    origin.serve(blob, OLD);
    node.get(blob).assertIs(OLD);

    origin.serve(blob, Resource.of("").withStatus(404));

    assertThat(node.connect().send("HEAD", blob).receive().status()).isEqualTo(404);
  }

  private void start(String kind) throws IOException {
    String rules = "rules: [{preset: " + kind + "}]";
    node =
        group(Mode.FORWARD)
            .inThisJvm()
            .set("config", Files.writeString(directory.resolve("covey.yaml"), rules))
            .add();
  }

  private void check(String treatment, String target) {
    switch (treatment) {
      case "fixed" -> assertFixed(target);
      case "verified" -> assertVerified(target);
      case "index" -> assertIndex(target, "Accept: */*");
      case "accept" -> assertIndexByAccept(target);
      case "bypass" -> assertPassed(target, "fwd=bypass");
      case "login" -> assertKeepsCookie(assertPassed(target, "fwd=bypass"));
      case "other" -> assertKeepsCookie(assertPassed(target, "fwd=uri-miss"));
      default -> throw new IllegalArgumentException(treatment);
    }
  }

  /** One fetch serves for good, whatever the origin and the client say. */
  private void assertFixed(String target) {
    origin.serve(target, OLD.with("Age: 3294"));
    assertThat(node.get(target).assertIs(OLD).header("Set-Cookie")).isEmpty();
    origin.serve(target, NEW);
    node.get(target, "Cache-Control: no-cache", "Accept: other/type").assertIs(OLD);
  }

  /** It is fixed, once its bytes are those that it names. */
  private void assertVerified(String target) {
    origin.serve(target, NEW);
    assertThatThrownBy(() -> node.get(target).assertIs(NEW))
        .isInstanceOfAny(AssertionError.class, UncheckedIOException.class);
    assertFixed(target);
  }

  /** A change is seen at once, and the last answer, even a 404, stands in during an outage. */
  private void assertIndex(String target, String accept) {
    for (Resource now : List.of(MISSING, OLD, NEW)) {
      origin.serve(target, now);
      ReceivedResponse first = node.get(target, accept).assertIs(now);
      assertThat(first.header("Set-Cookie")).isEmpty();
      origin.serve(target, OUTAGE);
      node.get(target, accept, "Cache-Control: max-age=0").assertIs(now);
    }
    origin.serve(target, NEW);
    assertThat(node.get(target, accept).header("Cache-Status")).contains("fwd-status=304");
  }

  /** An index with a copy for each Accept, although the origin sends no Vary. */
  private void assertIndexByAccept(String target) {
    assertIndex(target, "Accept: application/json");
    origin.serve(target, OLD);
    node.get(target, "Accept: application/other+json").assertIs(OLD);
    origin.serve(target, OUTAGE);
    node.get(target, "Accept: application/json").assertIs(NEW);
  }

  /** The preset leaves the answer and its lifetime alone. */
  private ReceivedResponse assertPassed(String target, String reason) {
    origin.serve(target, OLD);
    ReceivedResponse response = node.get(target).assertIs(OLD);
    assertThat(response.header("Cache-Status")).contains(reason);
    origin.serve(target, NEW);
    node.get(target, "Cache-Control: no-cache").assertIs(NEW);
    return response;
  }

  private static void assertKeepsCookie(ReceivedResponse response) {
    assertThat(response.header("Set-Cookie")).isNotEmpty();
  }

  private static Resource version(String text) {
    return Resource.of(text).withEtag().with("Cache-Control: max-age=600", "Set-Cookie: visitor=1");
  }

  private static String sum(String algorithm) throws NoSuchAlgorithmException {
    return HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(OLD.body()));
  }

  private static String table() throws IOException {
    try (InputStream in = PresetsTest.class.getResourceAsStream("presets.txt")) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
