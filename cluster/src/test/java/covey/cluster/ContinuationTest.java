package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Fetching the rest of a body is held to the same limits as fetching its start. */
class ContinuationTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBurstOfStalledClientsOfPartlyStoredObjectsKeepsToTheBudget(boolean throughAPeer) {
    List<OriginObject> pages = IntStream.range(0, 150).mapToObj(i -> site.page(800_000)).toList();
    CooperativeCache roomy = addRoomy();
    for (OriginObject page : pages) {
      if (throughAPeer) {
        get(roomy, page);
      } else {
        get(roomy, page, "Range", "bytes=799999-");
      }
    }
    CooperativeCache asked = throughAPeer ? a : roomy;

    List<SimulatedClient> clients = pages.stream().map(page -> begin(asked, page).stall()).toList();
    pass(5);

    assertThat(asked.engine().fetchTable.used()).isLessThan(ByteSize.mebibytes(80).bytes());
    clients.forEach(SimulatedClient::resume);
    for (int i = 0; i < pages.size(); i++) {
      assertBody(finish(clients.get(i)), pages.get(i).body());
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRestThatEndsShortOfTheLengthPromisedBreaksTheResponse(boolean throughAPeer) {
    OriginObject page = site.page(LARGE);
    get(a, page, "Range", "bytes=0-9");
    page.ranges = false;
    page.chunked = true;
    page.size = LARGE / 2;

    assertThat(get(throughAPeer ? b : a, page).failure).isNotNull();
  }

  @Test
  void aRestThatComesWholeAndWithoutALengthCompletesTheCopy() {
    OriginObject page = site.page(LARGE);
    get(a, page, "Range", "bytes=0-9");
    page.ranges = false;
    page.chunked = true;

    assertBody(get(a, page), page.body());
    assertBody(get(b, page), page.body());
    assertThat(site.requests).hasSize(2);
  }

  private CooperativeCache addRoomy() {
    CooperativeCache node =
        group.add(
            new NodeSettings(
                "roomy",
                "",
                "",
                ByteSize.mebibytes(160),
                lookup,
                NodeSettings.DEFAULT_QUERY_TIMEOUT,
                policy));
    nodes.add(node);
    pass(5);
    return node;
  }
}
