package covey.tests.farm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin.Asked;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Tests of real clients. Those of one class share a {@link Farm}. */
abstract class FarmScenario extends Scenario {
  /** What each package carries: several blocks that do not compress. */
  static final byte[] PAYLOAD = Resource.noise("payload", 700_000);

  static Farm farm;

  /** Starts a client on a machine. */
  interface Download {
    Program start(Machine machine) throws IOException;
  }

  @BeforeAll
  static void startFarm(@TempDir Path home) throws Exception {
    farm = null;
    farm = new Farm(home);
  }

  @AfterAll
  static void stopFarm() {
    if (farm != null) {
      farm.close();
    }
  }

  @Override
  protected void printOutput() {
    super.printOutput();
    farm.printOutput();
  }

  static Repository repository(String name, String artifacts, Function<Asked, Resource> content) {
    return new Repository(farm.repositories(), name, artifacts, content);
  }

  /**
   * Runs a client on six new machines. While the repository is public, the first pays for the
   * second, and for a third during an outage. Once it is private, one token's holder pays for the
   * next, and a wrong token gets nothing.
   *
   * @param file what a machine has after a download
   */
  final void assertDownloadsOnce(Repository repository, byte[] file, Download client)
      throws IOException {
    assertGets(file, client, machine(farm.node(0), ""));
    long once = repository.artifactBytes();
    assertThat(once).as("artifact bytes of the first run").isBetween(1L, 2L * file.length - 1);
    assertGets(file, client, machine(farm.node(1), ""));
    assertThat(repository.artifactBytes()).as("after the second run").isEqualTo(once);

    repository.answer503(true);
    assertGets(file, client, machine(farm.node(2), ""));
    repository.answer503(false);

    repository.requireTokens();
    assertGets(file, client, machine(farm.node(0), repository.newToken()));
    long withToken = repository.artifactBytes();
    assertThat(withToken).as("after the first run with a token").isLessThanOrEqualTo(2 * once);
    assertGets(file, client, machine(farm.node(1), repository.newToken()));
    assertThat(repository.artifactBytes()).as("after a second token").isEqualTo(withToken);

    Machine refused = machine(farm.node(1), "revoked");
    assertThat(client.start(refused).exitCode()).as("the exit code with a wrong token").isNotZero();
    assertThat(refused.has(file)).as("a wrong token got the file").isFalse();
  }

  static void assertGets(byte[] file, Download client, Machine machine) throws IOException {
    Program program = client.start(machine);
    program.succeed();
    assertThat(machine.has(file)).as("the file has come by %s", program).isTrue();
  }

  final Machine machine(TestNode proxy, String token) throws IOException {
    return new Machine(
        Files.createTempDirectory(directory, "machine"), proxy.url(), farm.authority(), token);
  }

  /** Two nodes with a preset, straight in front of a real server on loopback. */
  final List<TestNode> mirrorsOf(int port, String preset) throws IOException {
    String routes =
        "routes: [{origin: 'http://127.0.0.1:%d', rules: [{preset: %s}]}]".formatted(port, preset);
    return group(Mode.FORWARD)
        .inThisJvm()
        .set("config", Files.writeString(directory.resolve("routes.yaml"), routes))
        .start(2);
  }

  /** Starts a shell script in the machine's home. */
  final Program on(Machine machine, String script) {
    return run(machine.environment(), "sh", "-ec", "cd\n" + script);
  }

  /** Runs a shell script in the test's directory, where {@code payload} holds {@link #PAYLOAD}. */
  final void prepare(String script) throws IOException {
    Files.write(directory.resolve("payload"), PAYLOAD);
    run(Map.of("HOME", directory.toString()), "sh", "-ec", script).succeed();
  }

  final byte[] read(String name) throws IOException {
    return Files.readAllBytes(directory.resolve(name));
  }

  static void awaitPort(int port) {
    eventually(
        () ->
            assertThatCode(() -> new Socket(InetAddress.getLoopbackAddress(), port).close())
                .doesNotThrowAnyException());
  }
}
