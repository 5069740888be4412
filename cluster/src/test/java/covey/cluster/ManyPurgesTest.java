package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.store.Ban;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A flood of purges costs only the copies that they name. */
class ManyPurgesTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.MULTICAST);
  }

  private void purgeNothing(Ban.Scope scope, int count) {
    a.purge(
        IntStream.range(0, count)
            .mapToObj(i -> new Ban(scope, "none/" + i, Ban.Force.HARD))
            .toList());
  }

  @ParameterizedTest
  @EnumSource(names = {"TAG", "PREFIX"})
  void aFetchThatIsUnderWayIsStillSharedAndKept(Ban.Scope scope) {
    OriginObject page = site.page(SMALL).with("Cache-Tag", "kept");
    page.delay = Duration.ofSeconds(2);
    begin(a, page);
    pass(1);

    purgeNothing(scope, 5000);

    crowd(6, page).forEach(client -> assertBody(finish(client), page.body()));
    assertBody(get(a, page), page.body());
    assertThat(site.requests).hasSize(1);
  }

  @ParameterizedTest
  @EnumSource(names = {"TAG", "PREFIX"})
  void thePurgeThatMattersIsNotLostAmongThem(Ban.Scope scope) {
    OriginObject kept = site.page(SMALL).with("Cache-Tag", "kept");
    OriginObject stored = site.page(SMALL).with("Cache-Tag", "purged");
    OriginObject arriving = site.page(SMALL).with("Cache-Tag", "purged");
    arriving.delay = Duration.ofSeconds(2);
    get(a, kept);
    get(a, stored);
    begin(a, arriving);
    pass(1);

    for (OriginObject page : List.of(stored, arriving)) {
      page.edition++;
      a.purge(
          List.of(new Ban(scope, scope == Ban.Scope.TAG ? "purged" : page.key, Ban.Force.HARD)));
    }
    IntStream.range(0, 2).forEach(round -> purgeNothing(scope, 20_000));
    pass(2);

    List.of(kept, stored, arriving).forEach(page -> assertBody(get(a, page), page.body()));
    assertThat(site.requests).hasSize(5);
  }
}
