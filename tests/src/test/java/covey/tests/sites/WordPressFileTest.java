package covey.tests.sites;

import static org.assertj.core.api.Assertions.assertThat;

import covey.app.config.ConfigException;
import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** {@code etc/wordpress.yaml}. */
class WordPressFileTest extends SiteScenario {
  @BeforeEach
  void startSite() throws IOException, ConfigException {
    origin.serveOthers(WordPressFileTest::wordpress);
    start("wordpress.yaml");
  }

  /** Says nothing of caching, even on a personal page, as WordPress does for a commenter. */
  private static Resource wordpress(Asked asked) {
    return Resource.of("page for [" + asked.head().header("Cookie") + "]")
        .with("Content-Type: text/html; charset=UTF-8");
  }

  @Test
  void visitorsShareWhatIsNobodysOwn() {
    for (String name :
        List.of(
            "wordpress_logged_in_5c",
            "comment_author_5c",
            "wp-postpass_5c",
            "wp_woocommerce_session_5c",
            "woocommerce_items_in_cart")) {
      String cookies = name + "=ann; wp-settings-1=x";
      String page = "/" + name + "/";
      assertPasses("page for [" + cookies + "]", page, "Cookie: " + cookies);
      assertThat(get(page, "Cookie: _ga=1").text()).isEqualTo("page for []");
      assertHits("page for []", page + "?utm_source=x", "Cookie: _ga=2", "Cache-Control: no-cache");
      assertPasses("page for [" + cookies + "]", page, "Cookie: " + cookies);
    }
    for (String target :
        List.of(
            "/wp-login.php",
            "/wp-admin/",
            "/blog/wp-admin/admin-ajax.php",
            "/wp-json/wp/v2/posts",
            "/?rest_route=/wp/v2/posts",
            "/?add-to-cart=7",
            "/cart/")) {
      assertPasses("page for [test=1]", target, "Cookie: test=1");
    }
    assertThat(send("POST", "/contact/", "Cookie: form=1", "Content-Length: 0").text())
        .isEqualTo("page for [form=1]");

    get("/wp-admin/css/login.css?ver=6", "Cookie: wordpress_logged_in_5c=ann");
    assertHits("page for []", "/wp-admin/css/login.css?ver=6", "Cookie: wordpress_logged_in_5c=bo");

    origin.serve("/shop/", Resource.of("cart").with("Set-Cookie: wp_woocommerce_session_5c=new"));
    assertPasses("cart", "/shop/");
  }

  @Test
  void aPageLastsUntilItIsPurgedAndOutlivesTheDatabase() {
    get("/news/a/");
    origin.serve("/news/a/", Resource.of("edited"));
    assertHits("page for []", "/news/a/");
    assertThat(send("PURGE", "/news/.*", "X-Purge-Method: regex").status()).isEqualTo(200);
    assertThat(get("/news/a/").text()).isEqualTo("edited");

    origin.serve("/old/", Resource.of("old").with("Age: 3600"));
    get("/old/");
    origin.serve("/old/", Resource.of("no database").withStatus(500));
    assertThat(get("/old/").text()).isEqualTo("old");
    assertThat(get("/old/").text()).isEqualTo("old");
    assertThat(get("/old/", "Cookie: wordpress_logged_in_5c=ann").status()).isEqualTo(500);
  }
}
