package covey.tests.sites;

import static org.assertj.core.api.Assertions.assertThat;

import covey.app.config.ConfigException;
import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** {@code etc/nextjs.yaml}. */
class NextjsFileTest extends SiteScenario {
  @BeforeEach
  void startSite() throws IOException, ConfigException {
    origin.serveOthers(NextjsFileTest::nextjs);
    start("nextjs.yaml");
  }

  private static final String VARY = "Vary: rsc, next-router-state-tree, next-router-prefetch";

  /** Static pages, of which middleware guards those under /members. */
  private static Resource nextjs(Asked asked) {
    String cookies = asked.head().header("Cookie");
    if (asked.target().startsWith("/_next/static/")) {
      return Resource.of("script").with("Cache-Control: public, max-age=31536000, immutable");
    }
    if (cookies.contains("__prerender_bypass")) {
      return Resource.of("draft")
          .with("Cache-Control: private, no-cache, no-store, max-age=0, must-revalidate");
    }
    if (asked.target().startsWith("/members")
        && !cookies.contains("session=")
        && asked.head().header("Authorization").isEmpty()
        && asked.head().header("X-Middleware-Subrequest").isEmpty()) {
      return Resource.of("log in").withStatus(307).with("Location: /login");
    }
    String body =
        asked.head().header("RSC").isEmpty()
            ? "html"
            : "rsc" + asked.head().header("Next-Router-State-Tree");
    return Resource.of(body).with("Cache-Control: s-maxage=31536000", VARY);
  }

  @Test
  void pagesPayloadsDraftsAndMembersStayApart() {
    assertPasses("draft", "/blog", "Cookie: __prerender_bypass=1");
    get("/blog", "Cookie: _ga=1");
    get("/blog", "RSC: 1", "Next-Router-State-Tree: a");
    assertThat(get("/blog", "RSC: 1", "Next-Router-State-Tree: b").text()).isEqualTo("rscb");
    assertHits("html", "/blog?utm_source=x", "Cookie: _ga=2; _ga_X=3");
    assertHits("rsca", "/blog", "RSC: 1", "Next-Router-State-Tree: a");
    assertPasses("draft", "/blog", "Cookie: __prerender_bypass=1");

    assertThat(get("/members", "Cookie: session=ann").text()).isEqualTo("html");
    assertPasses("html", "/members", "Authorization: Basic YTpi");
    assertPasses("log in", "/members");
    assertPasses("log in", "/members", "X-Middleware-Subrequest: middleware");

    get("/_next/static/chunks/1a2b.js", "Cookie: session=ann");
    assertHits("script", "/_next/static/chunks/1a2b.js", "Cookie: __prerender_bypass=1");
  }

  @Test
  void aStalePageIsServedWhileItIsMadeAgain() {
    String regenerated = "Cache-Control: s-maxage=60, stale-while-revalidate=31535940";
    origin.serve("/news", Resource.of("old").with(regenerated, VARY, "Age: 90"));
    get("/news");
    origin.serve("/news", Resource.of("new").with(regenerated, VARY));
    assertThat(get("/news").text()).isEqualTo("old");
    eventually(() -> assertThat(get("/news").text()).isEqualTo("new"));

    origin.serve(
        "/about", Resource.of("old").with("Cache-Control: s-maxage=31536000", "Age: 7200"));
    get("/about");
    origin.serve("/about", Resource.of("failed").withStatus(500));
    assertThat(get("/about").text()).isEqualTo("old");
    origin.serve("/about", Resource.of("new").with("Cache-Control: s-maxage=31536000"));
    eventually(() -> assertThat(get("/about").text()).isEqualTo("new"));
  }
}
