package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.http.HttpDate;
import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.ScriptedOrigin;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class NeighbourTest extends Scenario {
  private final Resource page =
      Resource.cacheable("page").with("Date: " + HttpDate.format(Instant.now().getEpochSecond()));

  @Test
  void squidAndAGroupServeEachOthersCopies() throws IOException {
    String program =
        Files.isExecutable(Path.of("/usr/sbin/squid")) ? "/usr/sbin/squid" : Program.find("squid");
    origin.serveOthers(request -> page);
    int squidHttp = FreePorts.tcp();
    int squidIcp = FreePorts.udp();
    int ownIcp = FreePorts.udp();
    Group group = group(Mode.FORWARD).inThisJvm();
    TestNode inner = group.add();
    // Squid drops datagrams from its own address, so it gets another on loopback.
    TestNode edge =
        speakingIcp(group, ownIcp)
            .set("icp-siblings", "127.0.1.1:" + squidHttp + ":" + squidIcp)
            .add();
    group.awaitAgreement();
    Path config = directory.resolve("squid.conf");
    Files.writeString(
        config,
        """
        http_port 127.0.0.1:%1$d
        http_port 127.0.1.1:%1$d
        udp_incoming_address 127.0.1.1
        icp_port %2$d
        cache_peer 127.0.0.1 sibling %3$d %4$d no-digest no-netdb-exchange
        icp_query_timeout 5000
        minimum_direct_rtt 0
        minimum_direct_hops 0
        icp_access allow all
        http_access allow all
        visible_hostname squid
        access_log none
        cache_log /dev/null
        pid_filename none
        netdb_filename none
        pinger_enable off
        dns_nameservers 127.0.0.1
        shutdown_lifetime 0 seconds
        """
            .formatted(squidHttp, squidIcp, edge.url().getPort(), ownIcp));
    Program squid = run(program, "-N", "-d1", "-n", "covey" + squidHttp, "-f", config.toString());
    eventually(() -> assertThat(squid.err()).contains("Accepting ICP", "Accepting HTTP"));
    Client viaSquid =
        closeLater(new Client(URI.create("http://127.0.1.1:" + squidHttp), origin.url()));

    inner.get("/ours").assertIs(page);
    viaSquid.get("/ours").assertIs(page);
    viaSquid.get("/theirs").assertIs(page);
    edge.get("/theirs").assertIs(page);

    assertThat(origin.count("/ours")).isEqualTo(1);
    assertThat(origin.count("/theirs")).isEqualTo(1);
    squid.terminate();
  }

  @Test
  void aFalseHitOrADeadNeighbourFallsBackToTheOrigin() {
    origin.serveOthers(request -> page);
    int icp = FreePorts.udp();
    TestNode holder = speakingIcp(group(Mode.FORWARD), icp).add();
    TestNode empty = group(Mode.FORWARD).inThisJvm().add();
    for (int httpPort : List.of(empty.url().getPort(), FreePorts.tcp())) {
      String path = "/" + httpPort;
      holder.get(path);
      TestNode asker =
          speakingIcp(group(Mode.FORWARD), 0)
              .set("icp-siblings", "127.0.0.1:" + httpPort + ":" + icp)
              .add();

      assertThat(asker.get(path).assertIs(page).header("Via")).isEqualTo("1.1 node1");
      assertThat(origin.count(path)).isEqualTo(2);
    }
  }

  @Test
  void twoGroupsThatAreEachOthersParentMakeNoLoop() {
    origin.serveOthers(request -> page);
    int firstHttp = FreePorts.tcp();
    int firstIcp = FreePorts.udp();
    int secondIcp = FreePorts.udp();
    Group other = group(Mode.FORWARD).inThisJvm();
    other.add().stop(); // Nodes with one name would take each other's requests for a loop.
    TestNode second =
        speakingIcp(other, secondIcp)
            .set("icp-parents", "127.0.0.1:" + firstHttp + ":" + firstIcp)
            .add();
    TestNode first =
        speakingIcp(group(Mode.FORWARD), firstIcp)
            .set("listen", firstHttp)
            .set("icp-parents", "127.0.0.1:" + second.url().getPort() + ":" + secondIcp)
            .add();

    first.get("/shared").assertIs(page);
    first.get("/personal", "Cookie: a=b").assertIs(page);

    assertThat(origin.requests())
        .extracting(asked -> asked.head().header("Via"))
        .containsExactly("1.1 node1, 1.1 node2", "1.1 node1");
  }

  @Test
  void aCopyWithUnder30SecondsLeftIsAMiss() {
    Group group = group(Mode.FORWARD).inThisJvm();
    TestNode inner = group.add();
    int icp = FreePorts.udp();
    TestNode edge = speakingIcp(group, icp).add();
    group.awaitAgreement();
    ScriptedOrigin sibling = closeLater(new ScriptedOrigin());
    sibling.serveOthers(request -> Resource.of("hit"));
    TestNode asker =
        speakingIcp(group(Mode.FORWARD), 0)
            .set("icp-siblings", sibling.url().getAuthority() + ":" + icp)
            .add();

    for (TestNode holder : List.of(edge, inner)) {
      String path = "/" + holder.name();
      origin.serve(path + "/long", Resource.cacheable("miss"));
      origin.serve(path + "/short", Resource.of("miss").with("Cache-Control: max-age=29"));
      holder.get(path + "/long");
      holder.get(path + "/short");

      assertThat(asker.get(path + "/long").text()).isEqualTo("hit");
      assertThat(asker.get(path + "/short").text()).isEqualTo("miss");
    }
  }

  private static Group speakingIcp(Group group, int port) {
    return group.inThisJvm().set("icp", port).set("icp-timeout", "5s");
  }
}
