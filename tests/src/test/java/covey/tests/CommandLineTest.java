package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The {@code covey} command, as an operator meets it. */
class CommandLineTest extends Scenario {
  private final String group = "test-" + UUID.randomUUID();

  @Test
  void theLauncherWorksThroughALinkFromAnotherDirectory() throws IOException {
    Path link =
        Files.createSymbolicLink(directory.resolve("link"), Path.of(LAUNCHER).toAbsolutePath());

    assertThat(run(link.toString(), "--version").succeed())
        .matches("covey \\d+\\.\\d+\\.\\d+\\S*\n");
  }

  @ParameterizedTest
  @CsvSource({
    "--help, 512",
    "--memory 8G, 4480",
    "--memory=1.5gib, 1152",
    "--disk cache, 832",
    "--disk cache --disk-size=1T, 33280",
    "--disk-size 1T, 512",
    "--config big.yaml, 2432",
    "--config big.yaml --memory 4M, 386"
  })
  void theHeapGrowsWithMemory(String flags, long mebibytes) throws IOException {
    Files.writeString(
        directory.resolve("big.yaml"),
        "# memory: 1G\r\nmemory: \"4 GB\" # plenty\r\n",
        StandardCharsets.UTF_16);
    String[] command =
        Stream.concat(Stream.of(LAUNCHER, "serve"), Stream.of(flags.split(" ")))
            .toArray(String[]::new);

    String options =
        run(Map.of("JAVA_OPTS", "-XX:+PrintCommandLineFlags -version"), command).succeed();

    assertThat(options).contains("-XX:MaxHeapSize=" + (mebibytes << 20) + " ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "serve --memroy 1G | unknown flag '--memroy'; did you mean '--memory'?",
        "serve --memory lots | --memory: 'lots' is not a size, such as 256M or 1.5G",
        "serve --config none.yaml | none.yaml: no such file",
        "sevre | unknown command 'sevre'; did you mean 'serve'?"
      })
  void aMistakeGetsOneLine(String arguments, String complaint) {
    Program covey = covey(arguments.split(" "));

    assertThat(covey.exitCode()).isEqualTo(2);
    assertThat(covey.err()).isEqualTo("covey: " + complaint + "\n");
  }

  @ParameterizedTest
  @CsvSource({"--listen, --admin", "--admin, --listen"})
  void aTakenPortGetsOneLine(String flag, String other) {
    String taken = origin.url().getAuthority();

    Program covey = covey("serve", "--group", group, flag, taken, other, "0");

    assertThat(covey.exitCode()).isEqualTo(1);
    assertThat(covey.err())
        .startsWith("covey: " + flag + ": cannot listen on " + taken + ": ")
        .hasLineCount(1);
  }

  @Test
  void aNodeSaysWhomItFoundAndStatusListsThem() throws IOException {
    TestNode first = group(Mode.FORWARD).inThisJvm().set("group", group).add();
    Files.writeString(
        directory.resolve("covey.yaml"), "listen: 0\nadmin: 0\nmemory: 8M\nname: file\n");

    Program second =
        run(
            Map.of("COVEY_GROUP", group, "COVEY_NAME", "variable"),
            LAUNCHER,
            "serve",
            "--config",
            "covey.yaml",
            "--name",
            "second");
    second.awaitOutput("found .*\n");

    assertThat(second.out())
        .contains("Covey node second is ready", "(forward proxy)", "found   node1");
    assertThat(covey("status", "--admin", first.admin().getAuthority()).succeed())
        .contains("2 members, 72M in all")
        .containsPattern("node1 +cache +64M +" + first.url())
        .containsPattern("second +cache +8M ");

    second.terminate();
    assertThat(second.err()).doesNotContain("Exception", "\tat ");
    eventually(() -> assertThat(first.members()).containsExactly("node1"));
  }

  @Test
  void theAdminPortAnswersItsRoutesAndNoOthers() {
    TestNode node = group(Mode.FORWARD).inThisJvm().add();
    Client admin = closeLater(new Client(node.admin()));

    assertThat(admin.get("/ready").status()).isEqualTo(200);
    assertThat(admin.get("/api/cluster").text()).contains("\"members\":[{\"name\":\"node1\"");
    assertThat(admin.get("/other").status()).isEqualTo(404);
    assertThat(admin.send("DELETE", "/api/node").receive().status()).isEqualTo(405);
  }

  @Test
  void statusSaysWhenAPortIsNotANodes() {
    Program status = covey("status", "--admin", origin.url().getAuthority());

    assertThat(status.exitCode()).isEqualTo(1);
    assertThat(status.err()).contains("is not a node's admin port").hasLineCount(1);
  }

  @Test
  void theDemoShowsAMissAPeerHitAndALocalHit() {
    Program demo = covey("demo");
    demo.awaitOutput("Ctrl-C");

    assertThat(demo.out())
        .containsSubsequence(
            "quail   miss", "grouse  peer hit", "quail   local hit", "reached the site: 1\n");
    List<URI> suggested =
        Pattern.compile("curl -i (\\S+/any/page)")
            .matcher(demo.out())
            .results()
            .map(url -> URI.create(url.group(1)))
            .toList();
    assertThat(
            suggested.stream().map(url -> closeLater(new Client(url)).get(url.getPath()).source()))
        .containsExactly(CacheStatus.Source.ORIGIN, CacheStatus.Source.PEER);

    demo.terminate();
    assertThat(demo.err()).doesNotContain("Exception", "\tat ");
  }
}
