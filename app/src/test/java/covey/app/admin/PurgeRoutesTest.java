package covey.app.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import covey.proxy.Routing;
import java.util.List;
import org.junit.jupiter.api.Test;

class PurgeRoutesTest {
  @Test
  void aMemberThatHasNotConfirmedIsNamed() {
    AdminResponse reply = PurgeRoutes.reply(new PurgeResult(List.of("a"), List.of("b")));
    assertThat(reply.status()).isEqualTo(504);
    assertThat(reply.body()).isEqualTo("{\"applied\":[\"a\"],\"missing\":[\"b\"]}\n");
  }

  @Test
  void aUrlIsTakenAsABrowserWouldSendIt() throws Exception {
    var order = Json.tree("{\"url\":\"http://site.example/é?a#b\",\"soft\":true}");
    assertThat(PurgeRoutes.bans(order, Routing.forward()))
        .startsWith(new Ban(Ban.Scope.KEY, "http://site.example/%C3%A9?a", Ban.Force.SOFT))
        .allMatch(ban -> ban.scope() == Ban.Scope.KEY && ban.force() == Ban.Force.SOFT)
        .extracting(Ban::subject)
        .hasSize(2 * 2 * 3)
        .allMatch(key -> key.matches("https?://site\\.example\\.?/(%C3%A9|%c3%a9|Ã©)\\?a"));
    assertThatThrownBy(() -> PurgeRoutes.bans(Json.tree("{\"url\":\"/a\"}"), Routing.forward()))
        .hasMessageContaining("not a whole URL");
  }
}
