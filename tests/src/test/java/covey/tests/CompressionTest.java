package covey.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus.Source;
import covey.tests.harness.Client;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

/** {@code compress}, for responses that the cache keeps. */
class CompressionTest extends CompressionScenario {
  @Test
  void aCrowdWithEveryCodingCostsTheGroupOneFetch() throws Exception {
    List<TestNode> nodes = nodes(Mode.REVERSE, 2, COMPRESS);
    Resource large = Resource.cacheable(text("large", LARGE)).with(HTML);
    Map<String, Resource> pages =
        Map.of(
            "/plain", origin.serve("/plain", page("plain").withEtag()),
            "/chunked", origin.serve("/chunked", large.chunked()),
            "/gzip", serveGzip("/gzip", page("gzip")),
            "/large-gzip", serveGzip("/large-gzip", large.chunked()));
    List<Future<ReceivedResponse>> crowd = new ArrayList<>();

    pages.forEach(
        (path, page) -> {
          for (TestNode node : nodes) {
            for (String coding : CODINGS) {
              crowd.add(meanwhile(() -> assertCoded(node.get(path, accept(coding)), coding, page)));
            }
          }
        });

    for (Future<ReceivedResponse> each : crowd) {
      each.get();
    }
    pages.forEach((path, page) -> nodes.get(1).get(path).assertIs(page));
    assertThat(origin.requests()).hasSize(pages.size());
    assertThat(nodes.stream().mapToLong(node -> node.report().originRequests()).sum())
        .isEqualTo(pages.size());
    for (String coding : CODINGS) {
      assertThat(nodes.get(0).get("/plain", accept(coding)).header("ETag"))
          .isEqualTo(nodes.get(1).get("/plain", accept(coding)).header("ETag"));
    }
  }

  @Test
  void eachCodingIsKeptOnceAndCountsAsOneHit() {
    TestNode node = node(COMPRESS);
    Resource page = origin.serve("/", page("a").with("Age: 100", "Content-Digest: sha-256=:AA==:"));
    assertThat(assertCoded(node.get("/", accept("gzip, br")), "br", page).source())
        .isEqualTo(Source.ORIGIN);

    assertEveryCoding(node, "/", page);
    ReceivedResponse hit = assertCoded(node.get("/", accept("br;q=0.1, zstd")), "zstd", page);

    assertThat(hit.source()).isEqualTo(Source.LOCAL);
    assertThat(hit.body().length).isLessThan(30_000).hasToString(hit.header("Content-Length"));
    assertThat(Integer.parseInt(hit.header("Age"))).isGreaterThanOrEqualTo(100);
    assertThat(hit.header("Cache-Control")).isEqualTo("max-age=3600");
    assertThat(hit.header("Content-Digest")).isEmpty();
    assertThat(node.report().objects()).isEqualTo(4);
    assertThat(node.report().localHits()).isEqualTo(5);
  }

  @Test
  void noCodingOutlivesItsSource() {
    List<TestNode> nodes =
        configured(Mode.REVERSE, rules(COMPRESS)).set("allow-purge", "127.0.0.1").start(2);
    Client client = nodes.get(0).connect();
    List<Runnable> changes =
        List.of(
            () -> client.send("PURGE", "/page").receive().finish(),
            () -> client.send("PURGE", "/pa*").receive().finish(),
            () -> client.send("BAN", "/", "Cache-Tags: tag").receive().finish(),
            () -> client.send("PURGE", "/page", "Fastly-Soft-Purge: 1").receive().finish(),
            () -> client.send("POST", "/page", "Content-Length: 0").receive().finish(),
            () ->
                nodes.forEach(node -> node.get("/page", accept("br"), "Cache-Control: no-cache")));
    Resource page = origin.serve("/page", page("first").with("Surrogate-Key: tag"));

    for (int i = 0; i <= changes.size(); i++) {
      for (TestNode node : nodes) {
        assertEveryCoding(node, "/page", page);
      }
      if (i < changes.size()) {
        page = origin.serve("/page", page("version " + i).with("Surrogate-Key: tag"));
        changes.get(i).run();
      }
    }

    assertThat(nodes.get(0).report().objects())
        .as("older versions are replaced")
        .isLessThanOrEqualTo(4);
    client.send("BAN", "/", "Cache-Tags: tag").receive().finish();
    eventually(() -> assertThat(nodes.get(0).report().objects()).isZero());
  }

  @Test
  void variantsAndRevalidatedPagesKeepTheirCodings() {
    TestNode node = node(COMPRESS);
    origin.serve(
        "/varied",
        asked -> page(asked.head().header("Accept-Language")).with("Vary: Accept-Language"));
    Resource checked =
        origin.serve(
            "/checked",
            Resource.of(text("c", 5000)).with(HTML, "Cache-Control: no-cache").withEtag());

    for (String language : List.of("de", "fr", "de", "fr")) {
      assertEveryCoding(node, "/varied", page(language), "Accept-Language: " + language);
      assertEveryCoding(node, "/checked", checked);
    }

    assertThat(origin.count("/checked")).isEqualTo(16);
    assertThat(downloads(origin)).isEqualTo(3);
    assertThat(node.report().objects())
        .as("two URLs, and three codings of three bodies")
        .isEqualTo(2 + 9);
  }

  @Test
  void eachCodingHasATagOfItsOwn() {
    TestNode node = node(COMPRESS, "path: /bypass, bypass: true", "path: /esi, esi: true");
    for (String path : List.of("/plain", "/bypass", "/esi")) {
      origin.serve(path, page("a").withEtag());
    }
    origin.serve(
        "/unstored", Resource.of(text("a", 5000)).with(HTML, "Cache-Control: no-store").withEtag());
    serveGzip("/gzip", page("a"));

    for (String path : List.of("/plain", "/gzip", "/bypass", "/esi", "/unstored")) {
      node.get(path);
      Map<String, String> tags = new HashMap<>();
      CODINGS.forEach(coding -> tags.put(coding, node.get(path, accept(coding)).header("ETag")));
      assertThat(tags.values()).doesNotHaveDuplicates();
      assertThat(tags.get("br")).startsWith("W/");
      for (String coding : CODINGS) {
        ReceivedResponse same =
            node.get(path, accept(coding), "If-None-Match: \"other\", " + tags.get(coding));
        assertThat(same.status()).as("%s in %s", path, coding).isEqualTo(304);
        assertThat(same.header("ETag")).isEqualTo(tags.get(coding));
      }
      assertThat(node.get(path, "If-None-Match: " + tags.get("gzip")).status())
          .as(path)
          .isEqualTo(200);
    }
  }

  @Test
  void aWriteIsJudgedByTheOriginsOwnTag() {
    TestNode node = node(COMPRESS);
    origin.serve("/", page("a").with("ETag: \"1\""));

    node.connect()
        .send(
            "PUT",
            "/",
            "If-Match: " + node.get("/", accept("br")).header("ETag"),
            "Content-Length: 0")
        .receive();

    assertThat(lastAt(origin).header("If-Match")).isEqualTo("\"1\"");
  }

  @Test
  void aRangeIsOfBytesThatNeverChange() {
    TestNode node = node(COMPRESS);
    String date = "Mon, 01 Jan 2024 00:00:00 GMT";
    Resource page = page("a").with("Last-Modified: " + date);
    origin.serve("/plain", page.withEtag());
    serveGzip("/gzip", page);
    Resource part = Resource.of(Arrays.copyOfRange(page.body(), 90_000, 90_100)).withStatus(206);
    String range = "Range: bytes=90000-90099";

    for (String path : List.of("/plain", "/gzip")) {
      String tag = node.get(path).header("ETag");
      assertThat(assertCoded(node.get(path, range), "identity", part).header("Content-Range"))
          .isEqualTo("bytes 90000-90099/100000");
      assertCoded(node.get(path, range, "If-Range: " + tag), "identity", part);
      assertCoded(node.get(path, range, "If-Range: \"old\""), "identity", page);
      assertThat(node.get(path, "Range: bytes=0-1,5-6").header("Content-Type"))
          .startsWith("multipart");
      assertThat(node.get(path, "Range: bytes=100000-").header("Content-Range"))
          .isEqualTo("bytes */100000");
      String coded = node.get(path, accept("br")).header("ETag");
      assertCoded(node.get(path, accept("br"), range, "If-Range: " + coded), "br", page);
      assertCoded(node.get(path, accept("br"), range, "If-Range: " + date), "br", page);
      assertThat(origin.count(path)).isEqualTo(1);
    }
    assertCoded(node.get("/plain", accept("gzip, br"), range), "identity", part);
    assertCoded(node.get("/plain", accept("br, identity;q=0"), range), "br", page);
  }

  @Test
  void headDescribesWhatGetWouldSend() {
    Client client = node(COMPRESS).connect();
    origin.serve("/plain", page("a").withEtag());
    serveGzip("/gzip", page("a"));

    for (String path : List.of("/plain", "/gzip")) {
      for (String coding : List.of("identity", "br", "zstd", "gzip")) {
        ReceivedResponse before = client.send("HEAD", path, accept(coding)).receive();
        ReceivedResponse get = client.get(path, accept(coding));
        ReceivedResponse after = client.send("HEAD", path, accept(coding)).receive();
        for (String name : List.of("Content-Encoding", "ETag", "Vary")) {
          assertThat(List.of(before.header(name), after.header(name)))
              .containsOnly(get.header(name));
        }
        assertThat(after.header("Content-Length")).isEqualTo(String.valueOf(get.body().length));
        assertThat(before.header("Content-Length")).isIn("", after.header("Content-Length"));
      }
    }
  }

  @Test
  void aDownloadIsServedAsWithoutTheRule() {
    TestNode node = node(COMPRESS);
    Resource file =
        origin.serve(
            "/file",
            Resource.cacheable(Resource.noise("file", LARGE))
                .with("Content-Type: application/zip")
                .withEtag());

    node.get("/file", accept("br"), "Range: bytes=600000-600009")
        .assertIs(Resource.of(Arrays.copyOfRange(file.body(), 600_000, 600_010)).withStatus(206));
    assertThat(lastAt(origin).header("Range")).isEqualTo("bytes=524288-786431");
    for (String coding : CODINGS) {
      ReceivedResponse whole = node.get("/file", accept(coding)).assertIs(file);
      assertThat(whole.header("Vary")).isEmpty();
      assertThat(whole.header("Accept-Ranges")).isEqualTo("bytes");
    }
    assertThat(node.report().objects()).isEqualTo(1);
  }

  @Test
  void brokenGzipNeverPassesForAPage() {
    TestNode node = node(COMPRESS);
    Resource gzip = gzipped(page("a"));
    origin.serve(
        "/",
        new Resource(
            200,
            gzip.fields(),
            Arrays.copyOf(gzip.body(), gzip.body().length - 1),
            false,
            gzip.gates()));
    node.get("/", accept("gzip"));

    for (String coding : List.of("br", "identity")) {
      ReceivedResponse response = node.get("/", accept(coding));
      assertThat(response.status()).isEqualTo(502);
      assertThat(response.text()).contains("cut short");
    }
    assertThat(node.report().objects()).isEqualTo(1);
  }

  @Test
  void curlAndChromiumReadEveryCoding() throws IOException {
    TestNode node = node(COMPRESS);
    Resource page = Resource.cacheable(text("a", LARGE)).with(HTML);
    origin.serve("/kept", page.chunked());
    origin.serve("/passed", Resource.of(page.body()).with(HTML, "Cache-Control: no-store"));
    Resource small = origin.serve("/small", page("small"));

    for (String path : List.of("/kept", "/passed")) {
      for (String coding : List.of("br", "zstd", "gzip")) {
        String head =
            run(
                    Program.find("curl"),
                    "-sS",
                    "--compressed",
                    "-H",
                    accept(coding),
                    "-D",
                    "-",
                    "-o",
                    "body",
                    node.url() + path)
                .succeed();
        assertThat(head).contains("Content-Encoding: " + coding);
        assertThat(directory.resolve("body")).hasBinaryContent(page.body());
      }
    }
    Path profile = directory.resolve("profile");
    assertThat(
            run(Chromium.environment(profile), Chromium.dump(profile, node.url() + "/small"))
                .succeed())
        .contains(new String(small.body(), UTF_8));
    long objects = node.report().objects();
    node.get("/small", accept("br"));
    assertThat(node.report().objects()).as("the browser was sent br").isEqualTo(objects);
  }
}
