package covey.tests;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole nodes before origins that log connections in, move, or have unusual names. */
class OriginConnectionsTest extends Scenario {
  private static final String LOGIN = "Authorization: NTLM TlRMTVNTUAAD";

  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Djdk.net.hosts.file=" + directory.resolve("hosts");
  }

  private void name(String records) throws IOException {
    Files.writeString(directory.resolve("hosts"), records + "\n");
  }

  private void certify(String file, String name) {
    String command =
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
            + " -keyout %1$s.key -out %1$s.crt -subj /CN=%1$s -addext subjectAltName=%2$s";
    run(command.formatted(file, name).split(" ")).succeed();
  }

  /** The origin has a thread for each connection, and so knows which have logged in. */
  private static void requireLogin(ScriptedOrigin site) {
    Set<Thread> loggedIn = ConcurrentHashMap.newKeySet();

    site.serveOthers(
        request -> {
          if (request.head().header("Authorization").startsWith("NTLM")) {
            loggedIn.add(Thread.currentThread());
          }
          return loggedIn.contains(Thread.currentThread())
              ? Resource.cacheable("alice's")
              : Resource.of("").withStatus(401).with("WWW-Authenticate: NTLM");
        });
  }

  private void assertOnlyAliceIsKnown(URI front) {
    Client alice = new Client(front);
    assertThat(alice.get("/login", LOGIN).status()).isEqualTo(200);
    for (int i = 0; i < 6; i++) {
      assertThat(alice.get("/mail" + i).text()).isEqualTo("alice's");
      assertThat(closeLater(new Client(front)).get("/mail" + i).status()).isEqualTo(401);
    }
    alice.close();
    for (int i = 0; i < 6; i++) {
      assertThat(closeLater(new Client(front)).get("/mail" + i).status()).isEqualTo(401);
    }
  }

  @Test
  void aLoginKeepsToOneOfARoutesOriginsAndOutOfTheCache() throws IOException {
    ScriptedOrigin second = closeLater(new ScriptedOrigin());
    List.of(origin, second).forEach(OriginConnectionsTest::requireLogin);
    Path routes =
        Files.writeString(
            directory.resolve("covey.yaml"),
            "routes: [{origin: ['%s', '%s']}]".formatted(origin.url(), second.url()));
    assertOnlyAliceIsKnown(group(Mode.FORWARD).inThisJvm().set("config", routes).add().url());
  }

  @Test
  void aLoginKeepsToOneNodeBehindARouter() throws IOException {
    name("127.0.0.1 localhost");
    requireLogin(origin);
    String group = "g" + UUID.randomUUID();
    group(Mode.REVERSE).inThisJvm().set("group", group).start(2);
    Program router = covey("route", "--listen", "0", "--admin", "0", "--group", group);
    URI front = URI.create(router.awaitOutput("listen +(\\S+)\\s").group(1));
    eventually(() -> assertThat(closeLater(new Client(front)).get("/").status()).isEqualTo(401));
    assertOnlyAliceIsKnown(front);
  }

  @Test
  void anOriginThatMovesIsFoundAgainAtOnce() throws IOException {
    name("127.0.0.2 shop");
    origin.serveOthers(request -> Resource.of("moved"));
    TestNode node =
        group(Mode.REVERSE).set("origin", "http://shop:" + origin.url().getPort()).add();
    assertThat(node.get("/").status()).isEqualTo(502);

    name("127.0.0.1 shop");

    // The JVM by itself would keep the old address for 30 seconds.
    await().atMost(Duration.ofSeconds(20)).until(() -> node.get("/").text(), "moved"::equals);
  }

  @ParameterizedTest
  @ValueSource(strings = {"site", "shop_web_1"})
  void anHttpsOriginIsAskedForItsNameWhateverItLooksLike(String host) throws IOException {
    name("127.0.0.1 " + host);
    certify("default", "DNS:other.test");
    certify("named", "DNS:" + host);
    Files.writeString(
        directory.resolve("page"), "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nnamed");
    int port = FreePorts.tcp();
    String server =
        "openssl s_server -accept 127.0.0.1:%d -HTTP -cert default.crt -key default.key"
            + " -servername %s -cert2 named.crt -key2 named.key";
    run(server.formatted(port, host).split(" ")).awaitOutput("ACCEPT");

    TestNode node =
        group(Mode.REVERSE)
            .set("origin", "https://" + host + ":" + port)
            .set("origin-ca", "default.crt,named.crt")
            .add();

    assertThat(node.get("/page").text()).isEqualTo("named");
  }

  @Test
  void chromiumOpensAWebSocketOnTheTlsPort() {
    certify("front", "IP:127.0.0.1");
    int port = FreePorts.tcp();
    group(Mode.REVERSE)
        .inThisJvm()
        .set("tls-listen", "127.0.0.1:" + port)
        .set("tls-cert", directory.resolve("front.crt"))
        .set("tls-key", directory.resolve("front.key"))
        .add();
    Gate reported = new Gate();
    String page =
        """
        <p id=result></p><img src=/held><script>
        const socket = new WebSocket(`wss://${location.host}/chat`);
        socket.onopen = socket.onerror = event => {
          result.textContent ||= `socket: ${event.type}`;
          fetch('/reported');
        };
        </script>
        """;
    origin.serve("/", Resource.of(page).with("Content-Type: text/html"));
    origin.serve("/held", Resource.of("").heldBy(reported));
    origin.serve(
        "/reported",
        request -> {
          reported.open();
          return Resource.of("");
        });
    origin.serve("/chat", request -> switching(request.head().header("Sec-WebSocket-Key")));

    Path profile = directory.resolve("profile");
    String[] browse =
        Chromium.dump(
            profile,
            "https://127.0.0.1:" + port + "/",
            "--no-proxy-server",
            "--ignore-certificate-errors");

    assertThat(run(Chromium.environment(profile), browse).succeed()).contains(">socket: open<");
  }

  private static Resource switching(String key) {
    try {
      byte[] accept =
          MessageDigest.getInstance("SHA-1")
              .digest((key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").getBytes(US_ASCII));
      return Resource.of("")
          .withStatus(101)
          .with("Connection: Upgrade", "Upgrade: websocket")
          .with("Sec-WebSocket-Accept: " + Base64.getEncoder().encodeToString(accept));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }
}
