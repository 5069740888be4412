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

/** {@code etc/magento.yaml}. */
class MagentoFileTest extends SiteScenario {
  @BeforeEach
  void startSite() throws IOException, ConfigException {
    origin.serveOthers(MagentoFileTest::magento);
    start("magento.yaml");
  }

  private static final String MENU = "/page_cache/block/esi/blocks/%5B%22catalog.topnav%22%5D/";
  private static final String TRADE = "Cookie: X-Magento-Vary=trade; PHPSESSID=";

  /** Prices go by the session, and the response sets the cookie that stands for them. */
  private static Resource magento(Asked asked) {
    String cookies = asked.head().header("Cookie");
    if (asked.target().startsWith("/checkout") || asked.target().startsWith("/customer")) {
      return Resource.of("cart of [" + cookies + "]")
          .with("Cache-Control: max-age=0, must-revalidate, no-cache, no-store");
    }
    if (asked.target().startsWith("/graphql")) {
      return shared(asked.head().header("Store") + asked.head().header("Authorization"), "cat_p");
    }
    if (asked.target().equals(MENU)) {
      return shared("menu", "cat_c");
    }
    String menu = "<esi:include src=\"" + SITE + MENU + "\" />";
    return cookies.contains("PHPSESSID=trader")
        ? shared(menu + " trade", "store,cat_p_1").with("Set-Cookie: X-Magento-Vary=trade; path=/")
        : shared(menu + " retail", "store,cat_p_1").with("Set-Cookie: PHPSESSID=new; path=/");
  }

  private static Resource shared(String body, String tags) {
    return Resource.of(body)
        .with(
            "Content-Type: text/html; charset=UTF-8",
            "Cache-Control: max-age=86400, public, s-maxage=86400",
            "X-Magento-Tags: " + tags);
  }

  @Test
  void eachCustomerGroupHasItsPagesAndEachCustomerACart() {
    assertThat(get("/bag.html", TRADE + "trader1").text()).isEqualTo("menu trade");
    assertThat(get("/bag.html", "Cookie: _ga=1").text()).isEqualTo("menu retail");
    assertHits("menu trade", "/bag.html", TRADE + "trader2");
    assertHits("menu retail", "/bag.html?utm_source=x", "Cookie: _ga=2; PHPSESSID=guest");
    assertThat(get("/bag.html").header("Set-Cookie")).isEmpty();
    assertThat(get("/bag.html").header("Set-Cookie")).isEmpty();

    for (String target : List.of("/checkout/cart/", "/customer/section/load/?sections=cart")) {
      assertPasses("cart of [PHPSESSID=ann]", target, "Cookie: PHPSESSID=ann");
      assertPasses("cart of [PHPSESSID=bo]", target, "Cookie: PHPSESSID=bo");
    }

    assertPasses("deBearer ann", "/graphql?query=a", "Store: de", "Authorization: Bearer ann");
    assertThat(get("/graphql?query=a", "Store: de").text()).isEqualTo("de");
    assertThat(get("/graphql?query=a", "Store: fr").text()).isEqualTo("fr");
    assertHits("de", "/graphql?query=a", "Store: de");
  }

  @Test
  void tagsAreHiddenAndPurgeAPageOrItsMenu() {
    ReceivedResponse page = get("/bag.html");
    assertThat(page.header("X-Magento-Tags")).isEmpty();
    assertThat(page.header("Cache-Control")).isEqualTo("no-store");
    get("/bag.html", TRADE + "trader1");

    origin.serve(MENU, shared("new menu", "cat_c"));
    purge("PURGE", "X-Magento-Tags-Pattern: ((^|,)cat_c(,|$))|((^|,)cat_p_12(,|$))");
    assertThat(get("/bag.html").text()).isEqualTo("new menu retail");
    assertThat(origin.count("/bag.html")).isEqualTo(2);

    origin.serve("/bag.html", shared("sold out", "cat_p_1"));
    purge("PURGE", "X-Magento-Tags-Pattern: ((^|,)cat_p_1(,|$))");
    assertThat(get("/bag.html").text()).isEqualTo("sold out");
    assertThat(get("/bag.html", TRADE + "trader1").text()).isEqualTo("sold out");
  }

  @Test
  void anAssembledPageIsCompressed() {
    origin.serve("/long.html", shared("<esi:include src='/bag.html'/>" + "x".repeat(9000), "a"));
    assertThat(
            get("/long.html", "Accept-Encoding: gzip", TRADE + "trader1")
                .header("Content-Encoding"))
        .isEqualTo("gzip");
  }

  @Test
  void aCustomerWhoLacksTheGroupsCookieLeavesNoPricesToGuests() {
    assertThat(get("/bag.html", "Cookie: PHPSESSID=trader1").text()).isEqualTo("menu trade");
    assertThat(get("/bag.html").text()).isEqualTo("menu retail");
  }
}
