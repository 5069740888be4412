package covey.tests.sites;

import static org.assertj.core.api.Assertions.assertThat;

import covey.app.config.ConfigException;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** {@code etc/drupal.yaml}. */
class DrupalFileTest extends SiteScenario {
  @BeforeEach
  void startSite() throws IOException, ConfigException {
    origin.serveOthers(DrupalFileTest::drupal);
    start("drupal.yaml");
  }

  private static Resource drupal(Asked asked) {
    String cookies = asked.head().header("Cookie");
    Resource page = Resource.of("page for [" + cookies + "]").with("Content-Type: text/html");
    return cookies.contains("SESS")
        ? page.with("Cache-Control: must-revalidate, no-cache, private")
        : page.withEtag()
            .with(
                "Cache-Control: max-age=86400, public",
                "Expires: Sun, 19 Nov 1978 05:00:00 GMT",
                "Vary: Cookie",
                "Cache-Tags: http_response " + asked.target().substring(1).replace('/', ':'));
  }

  @Test
  void visitorsShareWhatIsNobodysOwn() {
    assertPasses("page for [SSESS4f=ann; a=1]", "/node/1", "Cookie: SSESS4f=ann; a=1");
    assertThat(get("/node/1", "Cookie: _ga=1").header("Cache-Control")).contains("no-cache");
    assertHits("page for []", "/node/1?gclid=x", "Cookie: _ga=2; has_js=1");
    assertPasses("page for [SESS4f=bo]", "/node/1", "Cookie: SESS4f=bo");
    assertPasses("page for [NO_CACHE=1]", "/node/1", "Cookie: NO_CACHE=1");
    for (String target : List.of("/admin/content", "/core/install.php", "/system/files/a.png")) {
      assertPasses("page for [a=1]", target, "Cookie: a=1");
    }

    ReceivedResponse file = get("/sites/default/files/a.png", "Cookie: SESS4f=bo");
    assertThat(file.header("Cache-Control")).isEqualTo("max-age=86400, public");
    assertHits("page for []", "/sites/default/files/a.png", "Cookie: SESS4f=ann");
  }

  @Test
  void tagsAreHiddenAndPurged() {
    for (String page : List.of("/node/1", "/node/1", "/node/12")) {
      assertThat(get(page).header("Cache-Tags")).isEmpty();
    }
    origin.serveOthers(asked -> Resource.cacheable("edited").with("Vary: Cookie"));
    purge("BAN", "Cache-Tags: node:1 node_list");
    assertThat(get("/node/1").text()).isEqualTo("edited");
    assertHits("edited", "/node/1");
    assertHits("page for []", "/node/12");
  }
}
