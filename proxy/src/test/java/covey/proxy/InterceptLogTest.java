package covey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import covey.proxy.access.AccessLists;
import covey.proxy.access.Domains;
import covey.proxy.access.Passwords;
import covey.proxy.monitor.AccessLog;
import covey.proxy.monitor.LogFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class InterceptLogTest extends InterceptFixture {
  InterceptLogTest() throws IOException {}

  @Test
  void aRequestInATunnelIsLoggedWithTheTunnelsUserAndHost() throws IOException {
    intercept();
    Path file = directory.resolve("access.log");
    proxy.traffic().logTo(AccessLog.open(file, LogFormat.COMBINED, true));
    Passwords users = Passwords.parse("ann:{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=");
    proxy.enforce(
        new AccessLists(
            AccessLists.DEFAULT.clients(),
            users,
            null,
            Domains.of(List.of()),
            Set.of(),
            List.of(),
            null));
    String login = Base64.getEncoder().encodeToString("ann:sésame:1".getBytes(UTF_8));

    ask(tunnel(authority, "Proxy-Authorization: Basic " + login), "GET /a", "other.test").message();

    await()
        .untilAsserted(
            () ->
                assertThat(Files.readAllLines(file))
                    .hasSize(2)
                    .allMatch(line -> line.contains(" - ann ["))
                    .anyMatch(line -> line.contains("\"GET https://" + authority + "/a ")));
  }
}
