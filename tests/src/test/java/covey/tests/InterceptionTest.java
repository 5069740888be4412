package covey.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import covey.proxy.tls.Certificates;
import covey.proxy.tls.KeyFiles;
import covey.proxy.tls.Trust;
import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** An operator makes an authority, and has a node open the tunnels of some hosts. */
class InterceptionTest extends Scenario {
  static final String SELF_SIGNED =
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=site"
          + " -addext subjectAltName=%s -keyout site.key -out site.pem";

  private static final String AUTHORITY = "intercept-cert: ca/ca.pem\nintercept-key: ca/ca.key\n";
  private static final String ANN = "ann:{SHA}5en6G6MezRroT3XKqkdPOmY/BfQ=\n";
  private static final String AS_ANN = "Proxy-Authorization: Basic YW5uOnNlY3JldA==\r\n";

  private final String group = "g" + UUID.randomUUID();
  private final List<String> fetched = new CopyOnWriteArrayList<>();
  private HttpsServer site;
  private String authority;
  private Program node;
  private URI proxy;
  private URI admin;

  /** No name is looked up anywhere else. */
  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Djdk.net.hosts.file=hosts";
  }

  @Test
  void aListedHostIsCachedForClientsThatTrustTheNode() throws Exception {
    start("intercept: ['*.covey.test']\n" + AUTHORITY);
    String url = "https://" + authority + "/a";
    String certificate = Files.readString(directory.resolve("ca/ca.pem"));
    assertThat(run("curl", "-sS", proxy + "/ca.pem").succeed()).isEqualTo(certificate);
    assertThat(run("curl", "-sS", admin + "/ca.pem").succeed()).isEqualTo(certificate);

    assertThat(curl(url, "--http2")).contains("HTTP/2 200", "fwd=uri-miss", "body of /a");
    assertThat(curl(url, "--http2", "-HHost: other.covey.test")).contains("HTTP/2 421");
    assertThat(curl(url.replace("site.", "other."))).contains(" 502", "is for another name");
    assertThat(curl(url.replace("site.covey.test", "127.0.0.1"), "--cacert", "site.pem"))
        .contains("body of /a")
        .doesNotContainIgnoringCase("Cache-Status");
    assertThat(fetched).hasSize(2);

    site.stop(0);
    assertThat(curl(url, "--http1.1")).contains("; hit", "body of /a");
    assertThat(run("curl", "-sSi", "--request-target", url, proxy.toString()).succeed())
        .contains("; hit", "body of /a");

    for (int i = 0; i < 3; i++) {
      assertThat(run("curl", "-sSx", proxy.toString(), url).exitCode()).isEqualTo(60);
    }
    eventually(
        () ->
            assertThat(node.err().lines())
                .singleElement()
                .asString()
                .contains("The client 127.0.0.1 refused the certificate for site.covey.test"));
  }

  @Test
  void theAccessRulesHoldInsideATunnelAndAcrossReloads() throws Exception {
    Files.writeString(directory.resolve("users"), ANN);
    String logged = "access-log: access.log\naccess-log-user: true\nhtpasswd: users\n";
    String usual = logged + AUTHORITY + "intercept: ['*.covey.test', 127.0.0.1]\n";
    start(logged);
    reload(usual);
    assertThat(run("curl", "-sS", proxy + "/ca.pem").succeed()).contains("BEGIN CERTIFICATE");
    assertThat(connect(socket(), authority, "")).contains(" 407 ");
    assertThat(connect(socket(), "far.covey.test:8443", AS_ANN)).contains(" 403 ", "connect-ports");
    assertThat(connect(socket(), admin.getAuthority(), AS_ANN)).contains(" 403 ", "own ports");
    curl("https://" + authority + "/h2", "--http2", "--proxy-user", "ann:secret");
    Socket lasting = tunnel(authority);
    reload(usual);
    assertThat(ask(lasting, "GET /h1", "")).contains(" 200 ").doesNotContain("Connection: close");
    eventually(
        () ->
            assertThat(Files.readString(directory.resolve("access.log")))
                .containsPattern(" ann .*GET https://" + authority + "/h1 HTTP/1.0")
                .containsPattern(" ann .*GET https://" + authority + "/h2 HTTP/2"));
    assertThat(fetched).containsExactly("/h2 null", "/h1 null");

    for (String rule :
        List.of("deny-domains: far.covey.test", "connect-ports: 8443", "allow-clients: none")) {
      Socket open = tunnel("far.covey.test:443");
      assertThat(ask(open, "GET /", "Cache-Control: only-if-cached\r\n")).contains(" 504 ");
      reload(usual + rule);
      assertThat(ask(open, "GET /", "")).as(rule).contains(" 403 ");
      assertThat(connect(socket(), "far.covey.test:443", AS_ANN)).as(rule).contains(" 403 ");
      reload(usual);
    }
    Files.writeString(directory.resolve("users"), ANN.replace("ann", "bob"));
    reload(usual);
    assertThat(ask(lasting, "GET /h1", "")).contains(" 403 ", "no valid login");
    assertThat(lasting.getInputStream().read()).isNegative();
  }

  @Test
  void anAuthorityIsMadeOnceAndItsMistakesAreNamed() throws Exception {
    assertThat(covey("ca", "any").succeed()).contains("unconstrained");
    assertThat(covey("ca", "ca", "*.covey.test").succeed())
        .contains(
            "covey serve --intercept '*.covey.test' --intercept-cert ca/ca.pem --intercept-key ca/ca.key");
    assertThat(Files.getPosixFilePermissions(directory.resolve("ca/ca.key")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    String key = Files.readString(directory.resolve("ca/ca.key"));
    Program again = covey("ca", "ca");
    assertThat(again.exitCode()).isEqualTo(1);
    assertThat(again.err()).contains("ca/ca.key exists");
    assertThat(directory.resolve("ca/ca.key")).hasContent(key);

    String given = " --intercept-cert ca/ca.pem --intercept-key ";
    assertMistake("a.covey.test", "--intercept: needs intercept-cert");
    assertMistake("a.covey.test" + given + "any/ca.key", "any/ca.key is not the key of");
    assertMistake("a.covey.test,example.org" + given + "ca/ca.key", "do not allow example.org;");
    assertMistake("a.covey.test --origin http://127.0.0.1:1", "this is a reverse one");
  }

  private void assertMistake(String flags, String why) {
    Program check = covey(("check --intercept " + flags).split(" "));
    assertThat(check.exitCode()).isEqualTo(2);
    assertThat(check.err().lines()).singleElement().asString().contains(why);
  }

  private void start(String settings) throws IOException {
    Files.writeString(
        directory.resolve("hosts"),
        "127.0.0.1 localhost site.covey.test other.covey.test "
            + InetAddress.getLocalHost().getHostName());
    covey("ca", "ca", "covey.test", "127.0.0.1").succeed();
    startSite();
    write(settings);
    node = covey("serve", "--config", "covey.yaml");
    Matcher ready = node.awaitOutput("listen +(\\S+).*\\s+admin +(\\S+)\\s");
    proxy = URI.create(ready.group(1));
    admin = URI.create(ready.group(2));
  }

  private void startSite() throws IOException {
    run(SELF_SIGNED.formatted("DNS:site.covey.test,IP:127.0.0.1").split(" ")).succeed();
    KeyFiles files = new KeyFiles(directory.resolve("site.pem"), directory.resolve("site.key"));
    site = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    site.setHttpsConfigurator(new HttpsConfigurator(Certificates.read(List.of(files)).context()));
    site.createContext(
        "/",
        exchange -> {
          try (exchange) {
            String login = exchange.getRequestHeaders().getFirst("Proxy-Authorization");
            fetched.add(exchange.getRequestURI() + " " + login);
            byte[] body = ("body of " + exchange.getRequestURI()).getBytes(ISO_8859_1);
            exchange.getResponseHeaders().set("Cache-Control", "max-age=600");
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
          }
        });
    site.start();
    closeLater(() -> site.stop(0));
    authority = "site.covey.test:" + site.getAddress().getPort();
  }

  private void write(String settings) throws IOException {
    Files.writeString(
        directory.resolve("covey.yaml"),
        "listen: 0\nadmin: 0\norigin-ca: site.pem\ngroup: " + group + "\n" + settings);
  }

  private void reload(String settings) throws IOException {
    write(settings);
    assertThat(run("curl", "-sSXPOST", admin + "/api/reload").succeed())
        .contains("\"reloaded\":true", "\"needRestart\":[]");
  }

  private String curl(String url, String... flags) {
    Stream<String> usual = Stream.of("curl", "-sSix", proxy + "", "--cacert", "ca/ca.pem", url);
    return run(Stream.concat(usual, Stream.of(flags)).toArray(String[]::new)).succeed();
  }

  private Socket socket() throws IOException {
    Socket socket = closeLater(new Socket(proxy.getHost(), proxy.getPort()));
    socket.setSoTimeout(30_000);
    return socket;
  }

  private Socket tunnel(String target) throws IOException {
    Socket socket = socket();
    assertThat(connect(socket, target, AS_ANN)).contains(" 200 ");
    Trust trust = Trust.systemAnd(List.of(directory.resolve("ca/ca.pem")));
    String host = target.substring(0, target.indexOf(':'));
    return trust.context().getSocketFactory().createSocket(socket, host, 0, true);
  }

  private static String connect(Socket socket, String target, String fields) throws IOException {
    return ask(socket, "CONNECT " + target, fields);
  }

  /** Returns the whole response. HTTP/1.0 needs no {@code Host}. */
  private static String ask(Socket socket, String line, String fields) throws IOException {
    String request = line + " HTTP/1.0\r\nConnection: keep-alive\r\n" + fields + "\r\n";
    socket.getOutputStream().write(request.getBytes(ISO_8859_1));
    InputStream in = socket.getInputStream();
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n") < 0) {
      int next = in.read();
      assertThat(next).as("after %s", head).isNotNegative();
      head.append((char) next);
    }
    Matcher length = Pattern.compile("Content-Length: (\\d+)").matcher(head);
    int count = length.find() ? Integer.parseInt(length.group(1)) : 0;
    return head + new String(in.readNBytes(count), ISO_8859_1);
  }
}
