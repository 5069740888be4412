package covey.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the ports for clients accept, and how they report errors. */
class ListenersTest extends RuleScenario {
  private static final String WHO = rules("response-headers: {set: {X-Client: '${client}'}}");
  private static final byte[] VERSION_1 =
      "PROXY TCP4 192.0.2.7 192.0.2.1 5000 80\r\n".getBytes(ISO_8859_1);
  private static final byte[] VERSION_2 =
      HexFormat.of()
          .parseHex("0d0a0d0a000d0a515549540a" + "2111000c" + "c0000207c0000201" + "13880050");

  private final Resource page = origin.serve("/a", Resource.cacheable(Resource.noise("a", LARGE)));

  private Group withTls(Group group, int port) {
    run("openssl req -x509 -newkey rsa:2048 -nodes -keyout k.pem -out c.pem -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
            .split(" "))
        .succeed();
    return group
        .set("tls-listen", "127.0.0.1:" + port)
        .set("tls-cert", directory.resolve("c.pem"))
        .set("tls-key", directory.resolve("k.pem"));
  }

  private Program curl(int port, String options) {
    return run(
        ("curl -sS --cacert c.pem -o body -D - " + options + " https://127.0.0.1:" + port + "/a")
            .split(" +"));
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void aTrustedBalancerNamesItsClient(Mode mode) {
    TestNode node =
        configured(mode, WHO)
            .set("proxy-protocol", true)
            .set("trusted-proxies", "127.0.0.1")
            .set("max-client-connections", 1)
            .add();
    for (byte[] header : List.of(VERSION_1, VERSION_2)) {
      Client client = node.connect().write(header);
      ReceivedResponse response = client.get("/a");
      if (mode == Mode.FORWARD) {
        assertThat(response.text()).contains("192.0.2.7 may not use this proxy");
      } else {
        assertThat(response.assertIs(page).header("X-Client")).isEqualTo("192.0.2.7");
        assertThat(client.send("PURGE", "/a").receive().status()).isEqualTo(403);
      }
    }
    assertThat(node.get("/a").header("X-Client")).isEqualTo("127.0.0.1");
  }

  @Test
  void nobodyElseDoes() {
    TestNode node =
        configured(Mode.REVERSE, WHO)
            .set("proxy-protocol", true)
            .set("trusted-proxies", "10.0.0.0/8")
            .add();
    assertThat(node.connect().write(VERSION_1).get("/a").status()).isIn(400, 505);
    node.get("/a").assertIs(page);
  }

  @Test
  void theTlsPortTakesTheHeaderAndOnlyItsVersionsAndCiphers() {
    int port = FreePorts.tcp();
    withTls(configured(Mode.REVERSE, WHO), port)
        .set("proxy-protocol", true)
        .set("trusted-proxies", "127.0.0.1")
        .set("tls-versions", "1.2")
        .set("tls-ciphers", "ECDHE-RSA-CHACHA20-POLY1305:TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256")
        .add();
    assertThat(curl(port, "--haproxy-protocol --ciphers ECDHE-RSA-CHACHA20-POLY1305").succeed())
        .contains("HTTP/2 200");
    assertThat(curl(port, "--ciphers ECDHE-RSA-AES256-GCM-SHA384").exitCode()).isNotZero();
    assertThat(curl(port, "--tlsv1.3").exitCode()).isNotZero();
  }

  @Test
  void everyAddressServesTheSameCache() {
    int second = FreePorts.tcp();
    TestNode node =
        group(Mode.REVERSE).inThisJvm().set("listen", "127.0.0.1:0, 127.0.0.2:" + second).add();
    node.get("/a").assertIs(page);
    closeLater(new Client(URI.create("http://127.0.0.2:" + second))).get("/a").assertIs(page);
    assertThat(origin.requests()).hasSize(1);
  }

  @Test
  void aBodyOverTheLimitIsRefusedWhetherItIsDeclaredOrNot() {
    TestNode node = group(Mode.REVERSE).inThisJvm().set("max-request-body", "1K").add();
    ReceivedResponse declared = node.connect().send("POST", "/a", "Content-Length: 1025").receive();
    assertThat(declared.status()).isEqualTo(413);
    assertThat(declared.text()).contains("max-request-body");
    byte[] chunks = ("401\r\n" + "x".repeat(1025) + "\r\n0\r\n\r\n").getBytes(ISO_8859_1);
    assertThat(
            node.connect()
                .send("POST", "/a", "Transfer-Encoding: chunked")
                .write(chunks)
                .receive()
                .status())
        .isEqualTo(413);
    assertThat(origin.requests()).isEmpty();
    node.connect()
        .send("POST", "/a", "Content-Length: 1024")
        .write(new byte[1024])
        .receive()
        .assertIs(page);
  }

  @Test
  void theNodesOwnErrorsGetTheOperatorsPagesAndFields() throws IOException {
    Files.writeString(directory.resolve("5xx.html"), "<p>é ${status}: ${cause}");
    origin.serve("/page", Resource.of("<esi:include src='/<b>'/>"));
    Resource own = origin.serve("/own", Resource.of("the origin's").withStatus(500));
    TestNode node =
        configured(
                Mode.REVERSE, rules("esi: true, response-headers: {set: {X-Frame-Options: DENY}}"))
            .set("error-pages", directory)
            .add();
    ReceivedResponse error = node.get("/page");
    assertThat(error.text()).startsWith("<p>é 502: The include of &apos;/&lt;b&gt;");
    assertThat(error.header("Content-Type")).startsWith("text/html");
    assertThat(error.header("X-Frame-Options")).isEqualTo("DENY");
    node.get("/own").assertIs(own);
  }
}
