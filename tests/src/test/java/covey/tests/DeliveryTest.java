package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.FreePorts;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.util.List;
import org.junit.jupiter.api.Test;

class DeliveryTest extends Scenario {
  private static final String ACCEPT = "Proxy-Redirect: accept";

  @Test
  void onlyAClientThatAcceptsIsRedirectedToTheHolder() {
    Resource page = Resource.cacheable("page");
    origin.serveOthers(request -> page);
    List<TestNode> nodes = group(Mode.FORWARD).inThisJvm().set("delivery", "redirect").start(2);
    List.of("/a", "/b", "/c").forEach(path -> nodes.get(0).get(path, ACCEPT).assertIs(page));

    ReceivedResponse redirect = nodes.get(1).get("/a", ACCEPT);

    assertThat(redirect.status()).isEqualTo(317);
    assertThat(redirect.header("Location")).isEqualTo(nodes.get(0).url().toString());
    assertThat(redirect.header("Cache-Control")).isEqualTo("no-store");
    nodes.get(1).get("/b", "Proxy-Redirect: followed").assertIs(page);
    nodes.get(1).get("/c").assertIs(page);
    assertThat(origin.requests())
        .hasSize(3)
        .allSatisfy(asked -> assertThat(asked.head().header("Proxy-Redirect")).isEmpty());
  }

  @Test
  void aLargeObjectIsHandedOffOnceAndOnlyToAPublicUrl() {
    Resource large = Resource.cacheable(Resource.noise("large", 200_000));
    origin.serveOthers(request -> large);
    Resource small = origin.serve("/small", Resource.cacheable("small"));
    Group group = group(Mode.REVERSE).inThisJvm().set("handoff-size", "100K");
    TestNode hidden = group.add();
    TestNode holder = addPublic(group);
    TestNode front = addPublic(group);
    group.awaitAgreement();
    List.of("/a?x=1", "/b", "/c", "/d", "/small").forEach(holder::get);
    hidden.get("/e");

    ReceivedResponse handoff = front.get("/a?x=1");

    assertThat(handoff.status()).isEqualTo(307);
    assertThat(handoff.header("Location")).isEqualTo(holder.url() + "a?x=1&covey-handoff");
    assertThat(handoff.header("Cache-Control")).isEqualTo("no-store");
    holder.get("/a?x=1&covey-handoff").assertIs(large);
    front.get("/b?covey-handoff").assertIs(large);
    front.get("/c", "Cookie: a=b").assertIs(large);
    front.get("/small", ACCEPT).assertIs(small);
    front.get("/e").assertIs(large);
    hidden.get("/d").assertIs(large);
    assertThat(origin.requests()).hasSize(6);
  }

  private static TestNode addPublic(Group group) {
    int port = FreePorts.tcp();
    return group.set("listen", port).set("public-url", "http://127.0.0.1:" + port).add();
  }
}
