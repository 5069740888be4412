package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What one object may cost. */
class LimitTest extends SimulatedGroup {
  @Test
  void aWaiterTooManyIsShedAndTheRestAreServed() {
    startThree(Lookup.HOME);
    OriginObject page = site.page(1);
    page.delay = Duration.ofSeconds(10);
    List<SimulatedClient> clients = Stream.generate(() -> begin(a, page)).limit(10_001).toList();
    SimulatedClient last = finish(clients.get(10_000));
    assertThat(last.failure.status()).isEqualTo(503);
    clients.subList(0, 10_000).forEach(client -> assertBody(finish(client), page.body()));
    assertBody(get(a, page), page.body());
    assertThat(site.requests).hasSize(1);
  }
}
