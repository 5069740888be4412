package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.tests.harness.Gate;
import covey.tests.harness.HttpHead;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class EsiTest extends RuleScenario {
  private static final String ESI = "esi: true";

  private static Resource html(String text) {
    return Resource.cacheable(text).withEtag().with("Content-Type: text/html");
  }

  private static String include(String src) {
    return "<esi:include src=\"" + src + "\"/>";
  }

  @Test
  void eachPartIsCachedByItsOwnTermsAndThePageByNone() {
    origin.serve("/d/page", html("<p>" + include("menu?a=1&amp;b=2") + include("/user") + "</p>"));
    origin.serve("/d/menu?a=1&b=2", html("[" + include(origin.url() + "/item") + "]"));
    origin.serve("/item", html("é<esi:remove>no</esi:remove><!--esi !-->"));
    origin.serve(
        "/user",
        asked ->
            Resource.of(asked.head().header("Cookie"))
                .with("Cache-Control: private", "Set-Cookie: a=1"));
    List<TestNode> nodes = nodes(Mode.REVERSE, 2, ESI);
    assertThat(nodes.get(0).get("/d/page", "Cookie: alice").text()).isEqualTo("<p>[é !]alice</p>");
    ReceivedResponse second = nodes.get(1).get("/d/page", "Cookie: bob");
    assertThat(second.text()).isEqualTo("<p>[é !]bob</p>");
    assertThat(second.header("Cache-Control")).isEqualTo("private, no-store");
    assertThat(second.header("ETag") + second.header("Set-Cookie")).isEmpty();
    assertThat(origin.requests()).hasSize(5);
    assertThat(lastAt(origin).header("Surrogate-Capability")).contains("ESI/1.0");
  }

  @Test
  void fragmentsAreFetchedInParallelWhileThePageIsSent() {
    Gate gate = new Gate();
    origin.serve(
        "/page",
        html(
            "start"
                + IntStream.range(0, 20)
                    .mapToObj(i -> include("/" + i))
                    .collect(Collectors.joining())));
    origin.serveOthers(asked -> html(asked.target()).heldBy(gate));
    ReceivedResponse page = node(ESI).connect().send("GET", "/page").receive().read(5);
    eventually(() -> assertThat(origin.requests()).hasSize(21));
    gate.open();
    assertThat(page.text())
        .isEqualTo(
            IntStream.range(0, 20)
                .mapToObj(i -> "/" + i)
                .collect(Collectors.joining("", "start", "")));
  }

  @Test
  void largePagesAndFragmentsArriveWhole() {
    String text = HexFormat.of().formatHex(Resource.noise("page", LARGE));
    origin.serve("/page", html(text + include("/big") + text + include("/big")).chunked());
    origin.serve("/big", html(text.toUpperCase(Locale.ROOT)));
    TestNode node = node(ESI);
    Resource expected = Resource.of((text + text.toUpperCase(Locale.ROOT)).repeat(2));
    node.get("/page").assertIs(expected);
    node.get("/page").assertIs(expected);
  }

  @Test
  void aFailedIncludeHasItsAlternativeOrIsLeftOut() {
    origin.serve(
        "/page",
        html(
            "<esi:include src='/no' alt='/yes'/>-<esi:include src='/no' alt='/no' onerror='continue'/>-"
                + "<esi:include src='/silent' onerror='continue'/>."));
    origin.serve("/yes", html("yes"));
    origin.serve("/silent", html("late").chunked().heldAt(0, new Gate()));
    TestNode node = configured(Mode.REVERSE, rules(ESI)).set("origin-timeout", "2s").add();
    assertThat(node.get("/page").text()).isEqualTo("yes--.");
  }

  @Test
  void aPageThatLacksAFragmentDoesNotPassForWhole() {
    Gate gate = new Gate();
    origin.serve("/first", html(include("/no") + "end"));
    origin.serve("/later", html("start<esi:include src='/cut' onerror='continue'/>end"));
    origin.serve("/cut", Resource.of("half of it").with("Content-Type: image/png").heldAt(4, gate));
    TestNode node = node(ESI);
    assertThat(node.get("/first").text()).contains("The include of '/no' failed", "404");
    ReceivedResponse later = node.connect().send("GET", "/later").receive().read(9);
    gate.hangUp();
    assertThatThrownBy(later::finish).isInstanceOf(UncheckedIOException.class);
  }

  @Test
  void theFragmentsOfALoggedInConnectionAreNotShared() {
    origin.serve("/page", html(include("/part")));
    origin.serve("/part", html("part").with("Cache-Control: public"));
    TestNode node = node(ESI);
    node.get("/page", "Authorization: Negotiate YQ==");
    node.get("/part");
    assertThat(origin.count("/part")).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anOriginsGzipIsInflatedAndThePageCompressedOnRequest(boolean compress) throws IOException {
    String text = "text ".repeat(500);
    origin.serve("/page", gzipped(text + include("/part")));
    origin.serve("/part", gzipped(text));
    ReceivedResponse page =
        node("path: /page, esi: true", "compress: " + compress)
            .get("/page", "Accept-Encoding: gzip");
    assertThat(page.header("Content-Encoding")).isEqualTo(compress ? "gzip" : "");
    InputStream body = new ByteArrayInputStream(page.body());
    assertThat(compress ? new GZIPInputStream(body) : body).hasContent(text + text);
  }

  private static Resource gzipped(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(StandardCharsets.UTF_8));
    }
    return Resource.cacheable(bytes.toByteArray())
        .with("Content-Type: text/html", "Content-Encoding: gzip");
  }

  @Test
  void depthAndCountAreBounded() {
    origin.serve("/deep", html("x<esi:include src='/deep' onerror='continue'/>"));
    origin.serve("/wide", html("x" + "<esi:include src='/wide' onerror='continue'/>".repeat(50)));
    TestNode node = node(ESI);
    assertThat(node.get("/deep").text()).isEqualTo("xxxxxx");
    assertThat(node.get("/wide").text()).isEqualTo("x".repeat(257));
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void anIncludeReachesNoOtherHost(Mode mode) {
    String elsewhere = "http://localhost:" + storage.url().getPort() + "/a";
    origin.serve("/page", html("<esi:include src='" + elsewhere + "' onerror='continue'/>."));
    assertThat(nodes(mode, 1, ESI).get(0).get("/page").text()).isEqualTo(".");
    assertThat(storage.requests()).isEmpty();
  }

  @Test
  void anotherRouteGetsNoCredentials() {
    origin.serve("/page", html(include("//parts.example.org/a")));
    storage.serve("/a", html("part"));
    TestNode node =
        group(Mode.FORWARD)
            .inThisJvm()
            .set(
                "config",
                file(
                    rules(ESI)
                        + "routes: [{origin: '%s'}, {host: parts.example.org, origin: '%s'}]"
                            .formatted(origin.url(), storage.url())))
            .add();
    assertThat(node.get("/page", "Cookie: secret", "Accept-Language: de").text()).isEqualTo("part");
    assertThat(lastAt(storage).fields())
        .contains("Accept-Language: de")
        .noneMatch(f -> f.contains("secret"));
  }

  @Test
  void conditionsAndRangesApplyOnlyToWhatIsNotAssembled() {
    Resource template = origin.serve("/page", html("ab" + include("/plain")));
    origin.serve("/plain", html("plain"));
    origin.serve(
        "/file", Resource.cacheable(include("/a")).withEtag().with("Content-Type: video/mp4"));
    TestNode node = node(ESI);
    String etag = new HttpHead("", template.fields()).header("ETag");
    assertThat(node.get("/page", "Range: bytes=0-0", "If-None-Match: " + etag).text())
        .isEqualTo("abplain");
    assertThat(node.connect().send("HEAD", "/page").receive().header("Content-Length")).isEmpty();
    assertThat(node.get("/plain", "If-None-Match: " + node.get("/plain").header("ETag")).status())
        .isEqualTo(304);
    assertThat(node.get("/file", "Range: bytes=0-3").text()).isEqualTo("<esi");
  }
}
