package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What one object may cost. */
class LimitTest extends Scene {
  @Test
  void aWaiterTooManyIsShedAndTheRestAreServed() {
    startThree(Lookup.HOME);
    Page page = site.page(1);
    page.delay = Duration.ofSeconds(10);
    List<Visit> visits = Stream.generate(() -> begin(a, page)).limit(10_001).toList();
    Visit last = finish(visits.get(10_000));
    assertThat(last.failure.status()).isEqualTo(503);
    visits.subList(0, 10_000).forEach(visit -> assertBody(finish(visit), page.body()));
    assertBody(get(a, page), page.body());
    assertThat(site.requests).hasSize(1);
  }
}
