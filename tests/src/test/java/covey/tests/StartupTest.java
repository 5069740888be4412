package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What may pass does not keep a node down, and SIGHUP does not end one that is starting. */
class StartupTest extends Scenario {
  private final String flags = " --listen 0 --admin 0 --group g" + UUID.randomUUID();

  /** No name resolves, and no name server is asked. */
  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Djdk.net.hosts.file=/dev/null";
  }

  /** The service unit restarts a node after any failure but exit code 2. */
  @ParameterizedTest
  @CsvSource({
    "1, serve --listen late.test:0 --admin late.test:0 --bind late.test",
    "1, serve --icp 0 --icp-siblings late.test:3128:3130 --icp-parents late_2:3128:3130",
    "1, route --bind late.test",
    "1, serve --listen 0 --access-log late/access.log",
    "2, serve --listen late.test:0 --memory lots",
    "2, serve --listen 10.0.0.256:0",
    "2, check --listen late.test:0"
  })
  void onlyAMistakeEndsAStartWithExitCode2(int exitCode, String command) {
    Program program = covey(command.split(" "));

    assertThat(program.exitCode()).isEqualTo(exitCode);
    assertThat(program.err()).containsAnyOf("late", "10.0.0.256");
  }

  @Test
  void namesThatAreLookedUpOnUseNeedNotResolve() {
    String names = " --peers late.test --origin http://late.test --parent http://late.test:3128";

    covey(("serve" + flags + names).split(" ")).awaitOutput("is ready");
  }

  @ParameterizedTest
  @CsvSource({"checkout, serve", "package, route"})
  void aLauncherOutlivesSighup(String launcher, String command) throws IOException {
    Path dirname = Files.createDirectory(directory.resolve("path")).resolve("dirname");
    Files.writeString(
        dirname, "#!/bin/sh\nkill -HUP $LAUNCHER\nexec " + Program.find("dirname") + " \"$@\"\n");
    Files.setPosixFilePermissions(dirname, PosixFilePermissions.fromString("rwx------"));
    String script = "LAUNCHER=$$ PATH=$PWD/path:$PATH exec sh \"$0\" " + command + flags;

    start("sh", "-c", script, launcher.equals("package") ? packagedLauncher() : LAUNCHER)
        .awaitOutput("is ready");
  }

  @ParameterizedTest
  @ValueSource(strings = {"serve", "route"})
  void sighupWhileTheFlagsAreReadEndsNothing(String command) {
    List<String> line = new ArrayList<>(List.of((command + flags).split(" ")));
    line.add(0, LAUNCHER);
    Program program =
        run(Map.of("JAVA_OPTS", javaOptions() + " -verbose:class"), line.toArray(String[]::new));
    program.awaitOutput("covey.app.DemoCommand ");

    hangUp(program);

    program.awaitOutput("is ready");
  }

  @Test
  void aNodeUnderNohupReloads() {
    Program node = start("sh", "-c", "exec nohup \"$0\" serve" + flags, LAUNCHER);
    node.awaitOutput("is ready");

    hangUp(node);

    eventually(() -> assertThat(node.err()).contains("Reloaded the settings"));
  }

  private Program start(String... command) {
    return run(Map.of("JAVA_OPTS", javaOptions()), command);
  }

  private void hangUp(Program program) {
    run("sh", "-c", "kill -HUP " + program.pid()).succeed();
  }

  /** A file in the place of {@code var/} spares the test the archive of classes. */
  private String packagedLauncher() throws IOException {
    Path app = Path.of(LAUNCHER).toAbsolutePath().resolveSibling("app");
    Path launcher = Files.createDirectory(directory.resolve("bin")).resolve("covey");
    Files.copy(app.resolve("src/package/covey"), launcher);
    Files.createSymbolicLink(directory.resolve("lib"), app.resolve("src/package"));
    Files.createSymbolicLink(directory.resolve("covey.jar"), app.resolve("target/covey.jar"));
    Files.createFile(directory.resolve("var"));
    return launcher.toString();
  }
}
