package covey.tests;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus.Source;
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
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What content management systems send to the cache in front of them. */
class CmsTest extends RuleScenario {
  private static final String HIDING =
      rules("response-headers: {remove: [Cache-Tags, xkey, X-Magento-Tags]}");

  /** Ten thousand of them, with one separator each, make 250 KB. */
  private static Stream<String> tags(int from, int to) {
    return IntStream.range(from, to).mapToObj("config:block.block.%05d"::formatted);
  }

  private static Resource onOneLine(byte[] body) {
    return Resource.cacheable(body).with("Cache-Tags: " + tags(0, 10_000).collect(joining(" ")));
  }

  @Test
  void anApplicationForbidsStoringAndSetsLifetimesWhereARuleAsks() {
    TestNode node = node("path: /asked/*, surrogate-ttl: true", "path: /forced, force-ttl: 1h");
    origin.serve("/forced", Resource.cacheable("a").with("X-Accel-Expires: 0"));
    origin.serve("/big-pipe", Resource.cacheable("b").with("Surrogate-Control: no-store"));
    Resource page = Resource.of("c").with("Cache-Control: no-store", "X-Accel-Expires: 600");
    origin.serveOthers(request -> page);
    for (String path : List.of("/forced", "/big-pipe", "/other")) {
      node.get(path);
      assertThat(node.get(path).header("Cache-Status")).as(path).contains("detail=no-store");
    }
    node.get("/asked/a");
    assertThat(node.get("/asked/a").assertIs(page).source()).isEqualTo(Source.LOCAL);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void tenThousandHiddenTagsAreRelayedAndPurged(boolean overTcp) throws IOException {
    Group group = configured(Mode.REVERSE, HIDING);
    if (overTcp) {
      int port = FreePorts.tcp();
      group.set("peers", "127.0.0.1:" + port).set("group-port", port);
    }
    TestNode first = group.add();
    TestNode second = (overTcp ? group.set("group-port", 0) : group).add();
    group.awaitAgreement();
    origin.serve("/other", Resource.cacheable("other").with("Cache-Tags: config:block.block.0999"));
    first.get("/other");
    String[] lines = IntStream.range(0, 10_000).mapToObj(i -> "xkey: k" + i).toArray(String[]::new);
    List<Resource> pages =
        List.of(
            origin.serve("/0", onOneLine(Resource.noise("small", 30_000))),
            origin.serve("/1", onOneLine(Resource.noise("large", LARGE))),
            origin.serve("/2", Resource.cacheable("lines").with(lines)));
    for (int i = 0; i < pages.size(); i++) {
      assertServes(first, "/" + i, pages.get(i), Source.ORIGIN);
      assertServes(first, "/" + i, pages.get(i), Source.LOCAL);
      assertServes(second, "/" + i, pages.get(i), Source.PEER);
    }

    String thousand = tags(9_999, 10_999).collect(joining("|"));
    assertThat(status(second.connect(), "BAN", "Cache-Tags: " + thousand)).isEqualTo(200);
    assertServes(first, "/0", pages.get(0), Source.ORIGIN);
    assertServes(second, "/1", pages.get(1), Source.ORIGIN);
    assertServes(first, "/2", pages.get(2), Source.LOCAL);
    assertThat(status(first.connect(), "PURGE", "xkey-purge: k9999")).isEqualTo(200);
    assertServes(second, "/2", pages.get(2), Source.ORIGIN);
    assertThat(first.get("/other").source()).isEqualTo(Source.LOCAL);
  }

  @Test
  void tagsAndTheirPurgesOutlastARestart() {
    Resource kept = origin.serve("/kept", onOneLine(Resource.noise("kept", LARGE)));
    Resource early = origin.serve("/early", Resource.cacheable("a").with("X-Magento-Tags: a,p999"));
    Resource late = origin.serve("/late", Resource.cacheable("b").with("X-Magento-Tags: p9990"));
    Group group =
        configured(Mode.REVERSE, HIDING)
            .set("disk", directory.resolve("disk"))
            .set("disk-size", "64M");
    TestNode node = group.add();
    Stream.of("/kept", "/early", "/late").forEach(node::get);
    String pattern =
        IntStream.range(0, 1000).mapToObj("((^|,)p%d(,|$))"::formatted).collect(joining("|"));
    assertThat(status(node.connect(), "PURGE", "X-Magento-Tags-Pattern: " + pattern))
        .isEqualTo(200);
    node.stop();

    node = group.add();
    assertServes(node, "/early", early, Source.ORIGIN);
    assertServes(node, "/late", late, Source.LOCAL);
    assertThat(status(node.connect(), "PURGE", "X-Magento-Tags-Pattern: .*")).isEqualTo(200);
    assertServes(node, "/late", late, Source.ORIGIN);
    assertServes(node, "/kept", kept, Source.LOCAL);
    assertThat(status(node.connect(), "BAN", "Cache-Tags: config:block.block.05000"))
        .isEqualTo(200);
    assertServes(node, "/kept", kept, Source.ORIGIN);
  }

  @Test
  void tagsThatAreNotHiddenReachTheClientOfAHotPage() {
    Resource page = origin.serve("/", onOneLine(Resource.noise("page", 1000)));
    Client client = group(Mode.REVERSE).inThisJvm().add().connect();
    String sent = tags(0, 10_000).collect(joining(" "));
    for (int i = 0; i < 150; i++) {
      assertThat(client.get("/").assertIs(page).header("Cache-Tags").equals(sent)).isTrue();
    }
    assertThat(origin.count("/")).isOne();
  }

  @Test
  void aPurgeByTagNeedsNoRouteForItsHost() {
    String routes = "routes: [{host: shop.test, origin: '%s'}]".formatted(origin.url());
    TestNode node = configured(Mode.FORWARD, routes).add();
    origin.serve("/", Resource.cacheable("home").with("Purge-Cache-Tags: node:1"));
    Client visitor = closeLater(new Client(node.url(), URI.create("http://shop.test")));
    visitor.get("/");
    assertThat(status(closeLater(new Client(node.url())), "BAN", "Purge-Cache-Tags: node:1"))
        .isEqualTo(200);
    assertThat(visitor.get("/").source()).isEqualTo(Source.ORIGIN);
  }

  @Test
  void purgesPassTheFrontRouterWhateverTheirHost() throws IOException {
    String name = "g" + UUID.randomUUID();
    TestNode node =
        group(Mode.REVERSE).inThisJvm().set("group", name).set("allow-purge", "127.0.0.1").add();
    String routes = "routes: [{host: shop.test, origin: '%s'}]".formatted(origin.url());
    Path file = Files.writeString(directory.resolve("router.yaml"), routes);
    Program router =
        covey(
            "route", "--listen", "0", "--admin", "0", "--group", name, "--config", file.toString());
    URI url = URI.create(router.awaitOutput("listen +(\\S+)\\s").group(1));
    origin.serve("/", Resource.cacheable("home").with("Cache-Tags: config:block.block.00999"));
    node.get("/");
    eventually(
        () ->
            assertThat(status(closeLater(new Client(url)), "BAN", "Cache-Tags: none"))
                .isEqualTo(200));
    Client client = closeLater(new Client(url));

    assertThat(status(client, "BAN", "Cache-Tags: config:.*")).isEqualTo(400);
    assertThat(node.get("/").source()).isEqualTo(Source.LOCAL);
    assertThat(status(client, "BAN", "Cache-Tags: " + tags(0, 1000).collect(joining(" "))))
        .isEqualTo(200);
    assertThat(node.get("/").source()).isEqualTo(Source.ORIGIN);
  }

  private static void assertServes(TestNode node, String path, Resource page, Source source) {
    ReceivedResponse response = node.get(path).assertIs(page);
    assertThat(response.source()).as(path).isEqualTo(source);
    assertThat(response.header("Cache-Tags") + response.header("xkey")).isEmpty();
  }

  private static int status(Client client, String method, String... fields) {
    return client.send(method, "/", fields).receive().finish().status();
  }
}
