package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A write makes every node forget. */
class WriteTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  @Test
  void onceAWriteHasBeenAnsweredNoNodeServesTheOldBodyAndOneRefetchesIt() {
    OriginObject page = site.page(SMALL);
    nodes.forEach(node -> get(node, page));

    finish(ask(a, "PUT", page));

    crowd(6, page).forEach(client -> assertBody(finish(client), page.body(2, null)));
    assertThat(site.requests).hasSize(3);
  }

  @Test
  void aFetchThatBeganBeforeTheWriteIsNeitherJoinedNorStored() {
    OriginObject page = site.page(SMALL);
    page.delay = Duration.ofSeconds(5);
    SimulatedClient early = begin(b, page);
    pass(1);
    page.delay = Duration.ofMillis(5);

    finish(ask(a, "DELETE", page));

    assertBody(finish(early), page.body(1, null));
    crowd(3, page).forEach(client -> assertBody(finish(client), page.body(2, null)));
  }

  @Test
  void aSilentMemberDelaysAWriteButDoesNotFailIt() {
    group.silence(c);
    SimulatedClient write = ask(a, "POST", site.page(SMALL));

    assertThat(timeOf(() -> finish(write))).isBetween(Duration.ofSeconds(2), Duration.ofSeconds(3));
    assertThat(write.response.status()).isEqualTo(204);
  }
}
