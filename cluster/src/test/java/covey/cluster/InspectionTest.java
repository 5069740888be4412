package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.CacheStatus;
import covey.cache.message.ForwardReason;
import covey.cache.replace.Role;
import covey.cluster.inspect.Inspector;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class InspectionTest extends SimulatedGroup {
  @BeforeEach
  void start() {
    startThree(Lookup.HOME);
  }

  private <T> T await(CompletableFuture<T> future) {
    until(future::isDone);
    return future.join();
  }

  @Test
  void aSurveyLeavesOutASilentMember() {
    nodes.forEach(
        node ->
            node.surveys()
                .answer(
                    "echo", text -> CompletableFuture.completedFuture(node.self().name() + text)));
    assertThat(await(b.surveys().ask("echo", "?")).values()).containsExactly("a?", "b?", "c?");

    group.silence(c);
    assertThat(await(b.surveys().ask("echo", "!")).values()).containsExactly("a!", "b!");
  }

  @Test
  void aNodeTellsWhatItHoldsWhatIsHotAndWhyItRefused() {
    OriginObject cool = site.page(SMALL);
    OriginObject hot = site.page(SMALL);
    OriginObject secret = site.page(SMALL).with("Cache-Control", "private");
    List.of(cool, hot, hot, secret).forEach(page -> get(a, page));
    pass(10);

    assertThat(await(a.inspector().inspect(cool.key)).copies())
        .containsExactly(
            new Inspector.Held(Role.SOLE, true, 200, SMALL, List.of(), List.of(), 10, 50));
    assertThat(await(a.inspector().inspect(secret.key)).refusal()).isEqualTo(ForwardReason.PRIVATE);
    assertThat(await(a.inspector().hottest(1)))
        .extracting(Inspector.Hot::key)
        .containsExactly(hot.key);
  }

  @Test
  void aLifetimeCanBeSetEitherWay() {
    OriginObject page = site.page(SMALL);
    get(a, page);

    assertThat(await(a.inspector().setLifetime(page.key, Duration.ofSeconds(600)))).isOne();
    pass(590);
    assertThat(get(a, page).source()).isEqualTo(CacheStatus.Source.LOCAL);

    await(a.inspector().setLifetime(page.key, Duration.ZERO));
    assertThat(get(a, page).response.outcome().originStatus()).isEqualTo(304);
  }
}
