package covey.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PeerRedirectTest extends SimulatedGroup {
  private final List<String> offers = new ArrayList<>();

  private SimulatedClient beginWillingly(CooperativeCache node, OriginObject page) {
    SimulatedClient client = new SimulatedClient(group.loop());
    node.serve(
        Request.get(page.key),
        site,
        client,
        (holder, length) -> Optional.of(() -> offers.add(holder.name() + " " + length)));
    return client;
  }

  @ParameterizedTest
  @ValueSource(ints = {SMALL, LARGE})
  void aWillingClientIsSentToTheHolderAndThoseWhoJoinedItAreRelayed(int size) {
    startThree(Lookup.HOME);
    OriginObject page = site.page(size);
    assertBody(finish(beginWillingly(a, page)), page.body());

    SimulatedClient willing = beginWillingly(b, page);
    assertBody(get(b, page), page.body());
    beginWillingly(c, page);
    pass(1);

    assertThat(offers).hasSize(2).first().isEqualTo("a " + size);
    assertThat(willing.response).isNull();
    assertThat(c.statistics().objects()).isZero();
  }

  @Test
  void anyNodeCanTellWhetherTheGroupHasAFreshCopy() {
    startThree(Lookup.MULTICAST);
    OriginObject page = site.page(LARGE);
    assertThat(holders(page)).containsOnly(false);
    get(a, page);
    assertThat(holders(page)).containsOnly(true);
    pass(61);
    assertThat(holders(page)).containsOnly(false);
    assertThat(site.requests).hasSize(1);
  }

  private List<Boolean> holders(OriginObject page) {
    List<CompletableFuture<Boolean>> answers =
        nodes.stream().map(node -> node.holds(Request.get(page.key))).toList();
    until(() -> answers.stream().allMatch(CompletableFuture::isDone));
    return answers.stream().map(CompletableFuture::join).toList();
  }
}
