package covey.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class CommandsTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @TempDir Path directory;

  @Test
  void checkReportsEveryPartThatIsWrong() throws IOException {
    String yaml =
        """
        bind: 192.0.2.1
        trusted-proxies: 10.0.0.0/8
        tls-cert: a.pem
        icp-timeout: 1s
        disk-size: 1G
        admin: 0.0.0.0:9090
        """;
    assertThat(run("check", "--config", write(yaml))).isEqualTo(2);
    assertThat(err.toString().lines())
        .zipSatisfy(
            yaml.lines().toList(),
            (mistake, line) ->
                assertThat(mistake)
                    .contains(
                        "covey.yaml:"
                            + (yaml.lines().toList().indexOf(line) + 1)
                            + ": "
                            + line.split(":")[0]
                            + ": "));
    assertThat(out.toString()).isEmpty();
  }

  @Test
  void checkSpeaksJson() throws IOException {
    assertThat(run("check", "--json", "--config", write("memory: 1.5GiB"))).isZero();
    String file = write("memroy: 1G");
    assertThat(run("check", "--json", "--config", file)).isEqualTo(2);
    assertThat(out.toString().lines())
        .containsExactly(
            "{\"valid\":true,\"mistakes\":[]}",
            "{\"valid\":false,\"mistakes\":[\""
                + file
                + ":1: unknown key 'memroy'; did you mean 'memory'?\"]}");
  }

  @Test
  void checkRefusesAGroupOnEveryInterface() {
    assertThat(run("check", "--bind", "0.0.0.0")).isEqualTo(2);
    assertThat(err.toString()).contains("--bind: name the one address");
  }

  @Test
  void filesAreReadAsTheyWereSavedOrRefusedByLine() throws IOException {
    Path secret =
        Files.writeString(
            directory.resolve("secret"),
            "\ufeff" + "s".repeat(32) + "\r\n",
            StandardCharsets.UTF_16LE);
    assertThat(run("check", "--config", write("name: a\nsecret-file:\u00a0" + secret))).isZero();

    Path users =
        Files.writeString(
            directory.resolve("users"),
            "zo\u00eb:{SHA}" + "A".repeat(27) + "=",
            StandardCharsets.ISO_8859_1);
    assertThat(run("check", "--htpasswd", users.toString())).isEqualTo(2);
    assertThat(err.toString()).contains("users: line 1 is in an unknown code page");
  }

  @Test
  void everyCommandIsInTheManualAndHasExamplesThatParse() throws IOException {
    String manual = Files.readString(Path.of("../docs/configuration.md"));
    Main.commandLine()
        .getSubcommands()
        .forEach(
            (name, command) -> {
              assertThat(manual).contains("| `covey " + name);
              List<String> examples =
                  Stream.of(command.getCommandSpec().usageMessage().footer())
                      .filter(line -> line.startsWith("  covey "))
                      .map(
                          line -> line.substring("  covey ".length()).replaceFirst("(  | >).*", ""))
                      .toList();
              assertThat(examples)
                  .as(name)
                  .anyMatch(line -> line.startsWith(name) || name.equals("help"));
              examples.forEach(line -> Main.commandLine().parseArgs(line.split(" ")));
            });
  }

  @Test
  void bashCompletesCommandsAndFlags() throws Exception {
    assertThat(run("completion")).isZero();
    String script =
        out
            + """
            try() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); COMP_LINE="$*"; _complete_covey; echo "${COMPREPLY[@]}"; }
            try covey che
            try covey serve --memo
            """;
    Process bash = new ProcessBuilder("bash", write(script)).start();
    assertThat(bash.inputReader().lines()).containsExactly("check", "--memory");
  }

  private String write(String text) throws IOException {
    return Files.writeString(directory.resolve("covey.yaml"), text).toString();
  }

  private int run(String... arguments) {
    CommandLine covey = Main.commandLine();
    return covey
        .setOut(new PrintWriter(out, true))
        .setErr(new PrintWriter(err, true))
        .execute(arguments);
  }
}
