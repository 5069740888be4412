package covey.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.replay.log.LogSummary;
import covey.tests.harness.Client;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Lists of domains in files, and users in the access log. */
class OfficeTest extends Scenario {
  private static final String PASSWORD = "sésame:1";
  private static final String HASH = ":{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=\n";

  private static String login(String user, String password) {
    return "Proxy-Authorization: Basic "
        + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }

  private static int reload(TestNode node) {
    try (Client admin = new Client(node.admin())) {
      return admin.send("POST", "/api/reload", "Content-Length: 0").receive().finish().status();
    }
  }

  @Test
  void aReloadReadsTheListAgainAndKeepsItIfTheFileIsBroken() throws IOException {
    origin.serve("/", Resource.cacheable("page"));
    Path list = Files.writeString(directory.resolve("blocked.txt"), "0.0.0.0 ads.test\n");
    TestNode node = group(Mode.FORWARD).inThisJvm().set("deny-domains", list).add();
    Client open = node.connect();
    assertThat(open.get("/").status()).isEqualTo(200);

    Files.writeString(list, "||" + origin.url().getHost() + "^\n");
    assertThat(reload(node)).isEqualTo(200);
    assertThat(open.get("/").status()).isEqualTo(403);

    for (String broken : List.of("<html>\nBad gateway\n</html>", "")) {
      Files.writeString(list, broken);
      assertThat(reload(node)).isEqualTo(422);
      assertThat(open.get("/").status()).isEqualTo(403);
    }
  }

  @Test
  void checkReadsFromTheWorkingDirectoryAndWarnsOnce() throws IOException {
    Files.writeString(directory.resolve("blocked.txt"), "ads.test\nno name\n");
    Files.writeString(directory.resolve("hosts"), "0.0.0.0 ads.test\n");
    Program check = covey("check", "--deny-domains", "blocked.txt,hosts");
    assertThat(check.succeed()).contains("No mistake");
    assertThat(check.err())
        .containsOnlyOnce("left out 1 line that is not a domain (line 2: 'no name')")
        .containsOnlyOnce("write ./hosts");
  }

  @Test
  void eachRequestIsLoggedWithItsOwnVerifiedUser() throws IOException {
    Map<String, String> places =
        Map.of(
            "combined", "^\\S+ - (\\S+) \\[",
            "squid", "^(?:\\S+ +){7}(\\S+) ",
            "json", "\"user\":\"([^\"]+)\"");
    Group group = withUsers().set("access-log-user", "true");
    for (var format : places.entrySet()) {
      Path file = directory.resolve(format.getKey());
      visit(group.set("access-log", file).set("access-log-format", format.getKey()).add(), file);
      assertThat(Files.readAllLines(file))
          .map(
              line -> {
                Matcher user = Pattern.compile(format.getValue()).matcher(line);
                return user.find() ? user.group(1) : "-";
              })
          .containsExactly("ann", "-", "zo%C3%AB%20%5Bit%5D", "-", "ann");
      List<Integer> statuses = new ArrayList<>();
      try (InputStream in = Files.newInputStream(file)) {
        LogSummary.read("log", in, entry -> statuses.add(entry.status()));
      }
      assertThat(statuses).containsExactly(200, 407, 200, 407, 200);
    }
  }

  @Test
  void usersAreNotLoggedUnlessThatIsAskedFor() throws IOException {
    Path file = directory.resolve("log");
    visit(withUsers().set("access-log", file).add(), file);
    assertThat(Files.readAllLines(file)).allMatch(line -> line.contains(" - - ["));
  }

  private Group withUsers() throws IOException {
    origin.serve("/", Resource.cacheable("page"));
    Path users = Files.writeString(directory.resolve("users"), "ann" + HASH + "zoë [it]" + HASH);
    return group(Mode.FORWARD).inThisJvm().set("htpasswd", users);
  }

  /** On one connection: a user, nobody, another user, a wrong password, and a tunnel. */
  private void visit(TestNode node, Path log) {
    try (Client client = node.connect()) {
      client.send("GET", "/", login("ann", PASSWORD));
      client.send("GET", "/");
      client.send("GET", "/", login("zoë [it]", PASSWORD));
      client.send("GET", "/", login("ann", "wrong"));
      for (int i = 0; i < 4; i++) {
        client.receive().finish();
      }
      String end = origin.url().getAuthority();
      client.write(
          "CONNECT %s HTTP/1.1\r\nHost: %s\r\n%s\r\n\r\n"
              .formatted(end, end, login("ann", PASSWORD))
              .getBytes(UTF_8));
      eventually(() -> assertThat(Files.readAllLines(log)).hasSize(5));
    }
  }
}
