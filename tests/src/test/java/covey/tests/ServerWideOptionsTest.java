package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** RFC 9112 section 3.2.4. */
class ServerWideOptionsTest extends Scenario {
  @Test
  void aForwardProxyTurnsAnEmptyPathIntoAnAsterisk() {
    TestNode node = group(Mode.FORWARD).inThisJvm().add();

    ask(node, origin.url().toString(), origin.url() + "/", origin.url() + "?a");
    node.get("");

    assertThat(origin.requests())
        .extracting(ScriptedOrigin.Asked::target)
        .containsExactly("*", "/", "/?a", "/");
  }

  @Test
  void aProxyWithAParentLeavesThatToTheParent() {
    TestNode node = group(Mode.FORWARD).inThisJvm().set("parent", origin.url()).add();

    ask(node, "http://a.test");

    assertThat(origin.requests())
        .extracting(ScriptedOrigin.Asked::target)
        .containsExactly("http://a.test");
  }

  @Test
  void aReverseProxyPassesOnBothForms() throws IOException {
    Path routes =
        Files.writeString(
            directory.resolve("covey.yaml"), "routes: [{origin: '%s/b'}]".formatted(origin.url()));

    ask(group(Mode.REVERSE).inThisJvm().add(), "*", "http://a.test");
    ask(group(Mode.FORWARD).inThisJvm().set("config", routes).add(), "*", "http://a.test");

    assertThat(origin.requests())
        .extracting(ScriptedOrigin.Asked::target)
        .containsExactly("*", "*", "*", "*");
  }

  private void ask(TestNode node, String... targets) {
    for (String target : targets) {
      closeLater(new Client(node.url())).send("OPTIONS", target).receive().finish();
    }
  }
}
