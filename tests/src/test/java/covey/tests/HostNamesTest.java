package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus.Source;
import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Names that containers have, and in which {@link URI} finds no host. */
class HostNamesTest extends Scenario {
  private final String authority = "shop_web_1:" + origin.url().getPort();
  private final String site = "http://" + authority;
  private final Resource page = Resource.cacheable("page");

  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Djdk.net.hosts.file=" + directory.resolve("hosts");
  }

  @BeforeEach
  void nameLoopback() throws IOException {
    Files.writeString(directory.resolve("hosts"), "127.0.0.1 shop_web_1 edge_1 web web.1.0a\n");
    origin.serveOthers(request -> page);
    origin.serve("/write", Resource.of("").withStatus(303).with("Location: " + site + "/a"));
  }

  @Test
  void aRouteReachesChecksAndInvalidatesSuchOrigins() throws IOException {
    Path routes =
        Files.writeString(
            directory.resolve("covey.yaml"),
            """
            routes:
              - {host: my_shop, origin: '%s', health-check: {path: /up}}
              - {host: shop, origin: ['http://web:%2$d', 'http://web.1.0a:%2$d']}
            """
                .formatted(site, origin.url().getPort()));
    TestNode node = group(Mode.FORWARD).set("config", routes).add();
    Client shop = closeLater(new Client(node.url(), URI.create("http://my_shop:8080")));

    shop.get("/a").assertIs(page);
    assertThat(shop.send("POST", "/write").receive().finish().header("Location")).isEqualTo("/a");
    assertThat(shop.get("/a").source()).isEqualTo(Source.ORIGIN);
    eventually(() -> assertThat(origin.count("/up")).isPositive());
    Client other = closeLater(new Client(node.url(), URI.create("http://shop")));
    other.get("/b").assertIs(page);
    other.get("/c").assertIs(page);

    assertThat(origin.requests())
        .extracting(asked -> asked.head().header("Host").replaceFirst(":.*", ""))
        .containsOnly("shop_web_1", "web", "web.1.0a");
  }

  @Test
  void aForwardGroupAndItsClientsUseSuchNames() throws IOException {
    int port = FreePorts.tcp();
    int groupPort = FreePorts.tcp();
    TestNode node =
        group(Mode.FORWARD)
            .set("listen", "edge_1:" + port)
            .set("admin", "edge_1:0")
            .set("public-url", "http://edge_1:" + port)
            .set("bind", "edge_1:" + groupPort)
            .set("peers", "edge_1:" + groupPort)
            .add();
    String admin = "edge_1:" + node.admin().getPort();
    Files.writeString(directory.resolve("urls"), site + "/a");

    covey("warm", "--admin", admin, "urls").succeed();
    assertThat(covey("get", "--admin", admin, site + "/write").succeed()).isEqualTo("page");
    assertThat(origin.count("/a")).isEqualTo(1);
    Client client = closeLater(new Client(node.url(), URI.create(site)));
    client.send("POST", "/write").receive().finish();
    assertThat(client.get("/a").source()).isEqualTo(Source.ORIGIN);
    assertThat(closeLater(new Client(node.admin())).get("/proxy.pac").text())
        .contains("PROXY edge_1:" + port);

    Client tunnel = closeLater(new Client(node.url()));
    String connect = "CONNECT %s HTTP/1.1\r\nHost: %1$s\r\n\r\n".formatted(authority);
    assertThat(tunnel.write(connect.getBytes(StandardCharsets.US_ASCII)).receive().status())
        .isEqualTo(200);
    tunnel.get("/tunnelled").assertIs(page);
  }

  @Test
  void aRouterReachesANodeBySuchAName() {
    int port = FreePorts.tcp();
    String group = "g" + UUID.randomUUID();
    group(Mode.REVERSE)
        .inThisJvm()
        .set("group", group)
        .set("listen", port)
        .set("public-url", "http://edge_1:" + port)
        .add();
    Program router = covey("route", "--listen", "0", "--admin", "0", "--group", group);
    Client client =
        closeLater(new Client(URI.create(router.awaitOutput("listen +(\\S+)\\s").group(1))));

    eventually(() -> client.get("/a").assertIs(page));
  }

  @Test
  void aParentHasSuchAName() {
    TestNode node =
        group(Mode.REVERSE)
            .set("origin", "http://shop_web_2")
            .set("parent", "http://me:a%40b@" + authority)
            .add();

    node.get("/a").assertIs(page);

    assertThat(origin.requests())
        .extracting(asked -> List.of(asked.target(), asked.head().header("Proxy-Authorization")))
        .containsExactly(List.of("http://shop_web_2/a", "Basic bWU6YUBi"));
  }

  @Test
  void aLogIsReplayedThroughSuchAProxy() throws IOException {
    TestNode node = group(Mode.FORWARD).inThisJvm().add();
    Files.writeString(
        directory.resolve("log"), "a - - [01/Jul/1995:00:00:01 -0400] \"GET /a HTTP/1.0\" 200 9\n");

    covey("replay", "log", "--forward", "edge_1:" + node.url().getPort()).succeed();
  }
}
