package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Headers;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** However {@code Vary} changes between one URL's responses, nobody gets another's variant. */
class VaryChangeTest extends SimulatedGroup {
  private final OriginObject page = site.page(SMALL).varying("Accept");

  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  private void announce(String vary) {
    page.headers = Headers.of("Cache-Control", "max-age=60");
    if (!vary.isEmpty()) {
      page.with("Vary", vary);
    }
  }

  private void assertOwnVariant(CooperativeCache node, String accept) {
    assertBody(get(node, page, "Accept", accept), page.body(page.edition, accept));
  }

  @ParameterizedTest
  @CsvSource({
    "GET,Accept-Encoding,false",
    "GET,Accept-Encoding,true",
    "HEAD,Accept-Encoding,false",
    "GET,'',false",
    "GET,'accept , ACCEPT-ENCODING',true"
  })
  void aConfirmationNeverWidensWhoGetsTheBody(String method, String vary, boolean atAPeer) {
    announce("Accept-Encoding, Accept");
    get(a, page, "Accept", "html");
    pass(61);
    announce(vary);
    finish(ask(atAPeer ? b : a, method, page, "Accept", "html"));
    pass(1);
    announce("Accept-Encoding, Accept");

    SimulatedClient again = get(a, page, "Accept", "html");

    assertThat(site.requests).hasSize(2);
    assertThat(again.header("Vary")).containsIgnoringCase("Accept-Encoding").contains(",");
    nodes.forEach(node -> assertOwnVariant(node, "json"));
  }

  @Test
  void norDoesAContinuation() {
    announce("Accept-Encoding, Accept");
    page.size = LARGE;
    get(a, page, "Accept", "html", "Range", "bytes=0-9");
    announce("Accept-Encoding");
    assertOwnVariant(a, "html");
    announce("Accept");

    assertOwnVariant(a, "json");
  }

  @ParameterizedTest
  @CsvSource({
    "GET,Accept,false",
    "GET,Accept,true",
    "GET,*,false",
    "HEAD,Accept,false",
    "HEAD,*,false"
  })
  void aBodyIsNotConfirmedForAFieldThatItWasNotChosenBy(
      String method, String vary, boolean atAPeer) {
    page.oneTagForAllVariants = true;
    announce("");
    get(a, page, "Accept", "html");
    pass(61);
    announce(vary);

    if (method.equals("HEAD")) {
      finish(ask(a, method, page, "Accept", "json"));
    }

    assertOwnVariant(atAPeer ? b : a, "json");
    nodes.forEach(node -> assertOwnVariant(node, "html"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void norIsItContinued(boolean ranges) {
    page.size = LARGE;
    page.oneTagForAllVariants = true;
    announce("");
    get(a, page, "Accept", "html", "Range", "bytes=0-9");
    announce("Accept");
    page.ranges = ranges;

    assertOwnVariant(a, "json");
    assertOwnVariant(a, "html");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "Accept-Encoding"})
  void aNewResponseEndsAnOlderOneThatClaimedItsClients(String earlier) {
    announce(earlier);
    get(a, page, "Accept", "html");
    announce("Accept");

    get(a, page, "Accept", "json", "Cache-Control", "no-cache");

    assertOwnVariant(a, "xml");
  }

  @Test
  void norIsThatOlderOneTakenFromAPeer() {
    announce("");
    get(a, page, "Accept", "html");
    announce("Accept");

    get(b, page, "Accept", "json", "Cache-Control", "no-cache");

    assertOwnVariant(b, "xml");
  }

  @Test
  void aDefaultResponseWithoutVaryDoesNotHideTheVariants() {
    get(a, page, "Accept", "json");
    announce("");

    get(a, page);

    assertOwnVariant(a, "json");
    assertBody(get(a, page), page.body());
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void aResponseWithoutVaryReplacesTheVariantThatItWasAskedInPlaceOf() {
    get(a, page, "Accept", "json");
    announce("");
    page.edition++;

    get(a, page, "Accept", "json", "Cache-Control", "no-cache");

    assertOwnVariant(a, "json");
    assertThat(site.requests).hasSize(2);
  }

  @Test
  void variantsThatShareNoClientAreKeptWhateverElseTheyVaryBy() {
    get(a, page, "Accept", "html");
    announce("Accept, Accept-Encoding");
    get(a, page, "Accept", "json");

    assertOwnVariant(a, "html");
    assertOwnVariant(a, "json");
    assertThat(site.requests).hasSize(2);
  }
}
