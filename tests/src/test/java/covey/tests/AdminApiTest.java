package covey.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

/** Purging, pushing and warming, through the admin port and the commands. */
class AdminApiTest extends Scenario {
  private static final String HOUR = "Cache-Control: max-age=3600";

  @Test
  void aPurgeHoldsOnEveryMember() {
    origin.serve("/a/1", Resource.cacheable("one").withEtag().with("Surrogate-Key: red blue"));
    origin.serve("/b", Resource.cacheable("other"));
    List<TestNode> nodes = group(Mode.REVERSE).inThisJvm().start(2);
    Runnable visit = () -> nodes.forEach(node -> List.of("/a/1", "/b").forEach(node::get));
    visit.run();
    for (String bad :
        List.of(
            "",
            "[]",
            "{}",
            "{'soft':true}",
            "{'all':false}",
            "{'url':''}",
            "{'url':'a/1'}",
            "{'tag':'red blue'}",
            "{'tag':1}",
            "{'all':true,'sotf':true}",
            "{'all':true,'soft':'yes'}",
            "{'all':true,'tag':'red'}")) {
      assertThat(post(nodes.get(0), "/api/purge", bad).status()).as(bad).isEqualTo(400);
    }
    int fetches = 1;
    for (String order :
        List.of(
            "{'url':'/a/1'}",
            "{'url':'" + nodes.get(1).url() + "/a/1'}",
            "{'prefix':'/a/'}",
            "{'tag':'blue'}",
            "{'tag':'red','soft':true}",
            "{'all':true}")) {
      assertThat(origin.count("/b")).isOne();
      ReceivedResponse answer = post(nodes.get(0), "/api/purge", order);
      assertThat(answer.status()).isEqualTo(200);
      assertThat(answer.text()).contains("node1", "node2", "\"missing\":[]");
      visit.run();
      assertThat(origin.count("/a/1")).as(order).isEqualTo(++fetches);
    }
    assertThat(origin.count("/b")).isEqualTo(2);
  }

  @Test
  void aPushedBodyReplacesEveryCopy() {
    origin.serve("/a", Resource.cacheable("old"));
    origin.serve("/mine", Resource.of("mine").with("Cache-Control: private"));
    List<TestNode> nodes = group(Mode.REVERSE).inThisJvm().set("memory", "16M").start(2);
    TestNode first = nodes.get(0);
    assertThat(object(first, "/a")).contains("\"reason\":\"not-asked\"");
    nodes.get(1).get("/mine");
    assertThat(object(first, "/mine")).contains("\"cached\":false", "\"reason\":\"private\"");
    nodes.forEach(node -> node.get("/a"));
    byte[] body = Resource.noise("pushed", 1_500_000);
    assertThat(call(first, "PUT", "/api/object?url=/a", body, HOUR).status()).isEqualTo(200);
    assertThat(call(first, "PUT", "/api/object?url=/a", new byte[1]).status()).isEqualTo(400);
    nodes.forEach(node -> assertThat(node.get("/a").body()).isEqualTo(body));
    assertThat(origin.count("/a")).isOne();
    assertThat(object(nodes.get(1), "/a")).contains("\"node\":\"node1\",\"tier\":\"memory\"");

    assertThat(post(first, "/api/lifetime", "{'url':'/a','seconds':0}").status()).isEqualTo(200);
    nodes.forEach(node -> assertThat(node.get("/a").text()).isEqualTo("old"));
    assertThat(post(first, "/api/lifetime", "{'url':'/z','seconds':9}").status()).isEqualTo(404);
    assertThat(call(first, "GET", "/api/object?url=/a?b&c", new byte[0]).status()).isEqualTo(400);
    ReceivedResponse huge = call(first, "PUT", "/api/object?url=/huge", new byte[20 << 20], HOUR);
    assertThat(huge.status()).as(huge.text()).isEqualTo(422);
  }

  @Test
  void theCommandsWarmPurgeAndShowTheDisk() throws IOException {
    Path token = Files.writeString(directory.resolve("token"), "0123456789abcdef\n");
    TestNode node =
        group(Mode.REVERSE)
            .inThisJvm()
            .set("admin-token-file", token)
            .set("disk", directory.resolve("disk"))
            .set("disk-size", "64M")
            .add();
    List.of("/a", "/b").forEach(path -> origin.serve(path, Resource.cacheable(path)));
    origin.serve("/c", Resource.of("c").with("Cache-Control: no-store"));
    origin.serve("/d", Resource.of("d").withStatus(404));
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(sitemap("urlset", "url", "/a", "/b", "/c", "/d").getBytes(UTF_8));
    }
    origin.serve("/pages.gz", Resource.of(packed.toByteArray()));
    origin.serve("/index", Resource.of(sitemap("sitemapindex", "sitemap", "/pages.gz", "/index")));
    node.get("/b");
    String admin = "--admin=" + node.admin().getAuthority();
    Program warm = covey("warm", admin, node.url() + "/index");
    assertThat(warm.exitCode()).isEqualTo(3);
    assertThat(warm.out())
        .contains("4 listed: 1 fetched, 1 already cached, 1 not cacheable, 1 failed");
    assertThat(warm.err()).contains("/c: not cacheable: no-store", "/d: status 404");

    assertThat(post(node, "/api/purge", "{'all':true}").status()).isEqualTo(401);
    node.get("/a");
    assertThat(origin.count("/a")).isOne();
    String file = "--admin-token-file=" + token;
    assertThat(covey("purge", admin, file, "/a").succeed()).contains("Purged on node1.");
    node.get("/a");
    assertThat(origin.count("/a")).isEqualTo(2);
    assertThat(covey("status", admin, file).succeed()).containsPattern("node1 .* 64M .* ok");
  }

  @Test
  void theProxyDoesNotLeadToTheAdminPort() {
    TestNode node = group(Mode.FORWARD).inThisJvm().add();
    Client client = closeLater(new Client(node.url(), node.admin()));
    assertThat(client.get("/api/node").status()).isEqualTo(403);
  }

  private String sitemap(String root, String entry, String... paths) {
    StringBuilder xml = new StringBuilder("<" + root + ">");
    for (String path : paths) {
      xml.append("<%s><loc>%s%s</loc></%1$s>".formatted(entry, origin.url(), path));
    }
    return xml + "</" + root + ">";
  }

  private static String object(TestNode node, String url) {
    return call(node, "GET", "/api/object?url=" + url, new byte[0]).text();
  }

  private static ReceivedResponse post(TestNode node, String path, String json) {
    return call(
        node,
        "POST",
        path,
        json.replace('\'', '"').getBytes(UTF_8),
        "Content-Type: application/x-www-form-urlencoded");
  }

  private static ReceivedResponse call(
      TestNode node, String method, String path, byte[] body, String... more) {
    List<String> fields = new ArrayList<>(List.of(more));
    fields.add("Content-Length: " + body.length);
    try (Client admin = new Client(node.admin())) {
      return admin.send(method, path, fields.toArray(String[]::new)).write(body).receive().finish();
    }
  }
}
