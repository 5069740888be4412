package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.tests.harness.Gate;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** {@code compress}, for responses that are not kept, that come slowly, or that are left alone. */
class StreamingCompressionTest extends CompressionScenario {
  private final Resource unstored =
      Resource.of(text("a", 20_000)).with(HTML, "Cache-Control: no-store");

  @Test
  void whatCannotBeKeptIsCodedForEachClient() {
    TestNode node = node(COMPRESS);
    origin.serve("/plain", unstored);
    origin.serve("/error", unstored.withStatus(404));
    serveGzip("/gzip", unstored);

    assertEveryCoding(node, "/plain", unstored);
    assertEveryCoding(node, "/error", unstored.withStatus(404));
    assertCoded(node.get("/gzip", accept("br, gzip")), "gzip", unstored);
    assertCoded(node.get("/gzip", accept("br")), "br", unstored);
    assertCoded(node.get("/gzip"), "identity", unstored);
    assertCoded(
        node.connect().send("POST", "/plain", accept("zstd"), "Content-Length: 0").receive(),
        "zstd",
        unstored);
    assertThat(origin.count("/gzip")).isEqualTo(3);
    assertThat(node.report().objects()).isZero();
  }

  @Test
  void aSlowBodyFlowsAndABrokenOneBreaks() throws IOException {
    TestNode node = node(COMPRESS);
    for (Resource page : List.of(unstored.chunked(), page("b"))) {
      for (String coding : List.of("br", "zstd", "gzip")) {
        Gate gate = new Gate();
        String path = "/" + coding + page.body().length;
        origin.serve(path, page.heldAt(1000, gate));
        ReceivedResponse response = node.connect().send("GET", path, accept(coding)).receive();
        assertThat(response.header("Content-Encoding")).isEqualTo(coding);
        InputStream body = decoding(coding, pieceByPiece(response.stream()));

        for (int i = 0; i < 1000; i++) {
          assertThat(body.read()).isEqualTo(page.body()[i]);
        }
        gate.hangUp();
        assertThatThrownBy(response::finish).isInstanceOf(UncheckedIOException.class);

        origin.serve(path, page);
        assertCoded(node.get(path, accept(coding)), coding, page);
      }
    }
  }

  /** Keeps a decoder from waiting for more than it needs. */
  private static InputStream pieceByPiece(InputStream body) {
    return new FilterInputStream(body) {
      @Override
      public int read(byte[] buffer, int offset, int length) throws IOException {
        return super.read(buffer, offset, Math.min(1, length));
      }
    };
  }

  @Test
  void someResponsesAreLeftAlone() {
    TestNode node = node(COMPRESS, "path: /off, compress: false");
    byte[] text = text("a", 5000);
    Map<String, Resource> pages =
        Map.of(
            "/image", Resource.cacheable(text).with("Content-Type: image/png"),
            "/events", Resource.of(text).with("Content-Type: text/event-stream").chunked(),
            "/untyped", Resource.cacheable(text),
            "/no-transform", page("a").with("Cache-Control: no-transform"),
            "/tiny", Resource.cacheable("tiny").with(HTML),
            "/off", page("a"));

    pages.forEach(
        (path, page) -> {
          origin.serve(path, page);
          assertThat(node.get(path, accept("gzip, br")).assertIs(page).header("Vary")).isEmpty();
        });
    Resource page = origin.serve("/", page("a"));
    node.get("/", accept("br"), "Cache-Control: no-transform").assertIs(page);
    Resource fixed = serveGzip("/fixed", page.with("Cache-Control: no-transform"));
    assertCoded(node.get("/fixed", accept("br, gzip")), "gzip", fixed);
    assertThat(node.get("/fixed").assertIs(fixed).header("ETag")).doesNotContain("covey");
  }

  @Test
  void personalResponsesAreCompressedOnlyIfTheRuleSaysAlways() {
    TestNode node = node(COMPRESS, "path: '/always/*', compress: always");
    record Case(Resource page, String field) {}
    Resource bare = Resource.of(unstored.body()).with(HTML);
    List<Case> cases =
        List.of(
            new Case(bare.with("Cache-Control: private"), "Accept: */*"),
            new Case(unstored.with("Set-Cookie: a=1"), "Accept: */*"),
            new Case(unstored, "Cookie: a=1"),
            new Case(bare.withEtag(), "Cookie: a=1"),
            new Case(page("a").with("Vary: Cookie"), "Cookie: a=1"),
            new Case(page("a"), "Authorization: Bearer a"));

    for (int i = 0; i < cases.size(); i++) {
      Case each = cases.get(i);
      origin.serveOthers(asked -> each.page());
      assertCoded(node.get("/" + i, accept("br"), each.field()), "identity", each.page());
      assertCoded(node.get("/always/" + i, accept("br"), each.field()), "br", each.page());
    }
    assertEveryCoding(node, "/shared", origin.serve("/shared", page("a")), "Cookie: analytics=1");
  }

  @Test
  void anAssembledPageIsCompressedAndOneWithoutTagsIsKeptSo() {
    TestNode node = node("compress: true, esi: true");
    Resource fragment = serveGzip("/fragment", page("fragment"));
    serveGzip("/assembled", Resource.cacheable("<esi:include src=\"/fragment\"/>").with(HTML));
    Resource simple = serveGzip("/simple", page("simple"));

    assertEveryCoding(node, "/assembled", fragment);
    assertCoded(node.get("/assembled", accept("br"), "Cookie: a=1"), "identity", fragment);
    long objects = node.report().objects();
    node.get("/simple");
    assertEveryCoding(node, "/simple", simple);

    assertThat(origin.requests()).hasSize(3);
    assertThat(node.report().objects()).isEqualTo(objects + 5);
  }
}
