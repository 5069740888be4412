package covey.app.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.cluster.transport.Discovery;
import covey.cluster.transport.GroupSettings;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class GroupChoiceTest {
  @Test
  void discoveryFollowsTheSettings() throws Exception {
    assertThat(choose(Map.of()).discovery()).isEqualTo(new Discovery.Multicast());
    assertThat(choose(Map.of("discover-dns", "nodes.test")).discovery())
        .isEqualTo(new Discovery.Dns("nodes.test"));
    assertThat(choose(Map.of("peers", "127.0.0.1:7801")).discovery())
        .isEqualTo(
            new Discovery.Peers(List.of(InetSocketAddress.createUnresolved("127.0.0.1", 7801))));
  }

  @Test
  void theGroupPortMayStandInEitherSetting() throws Exception {
    assertThat(choose(Map.of("bind", "127.0.0.1:7801")).port()).isEqualTo(7801);
    assertThat(choose(Map.of("group-port", "7802")).port()).isEqualTo(7802);
  }

  @Test
  void settingsThatDisagreeAreRefused() {
    assertThatThrownBy(() -> choose(Map.of("bind", "127.0.0.1:7801", "group-port", "7802")))
        .hasMessage("--group-port: port 7802 contradicts port 7801 (--bind)");
    assertThatThrownBy(() -> choose(Map.of("peers", "a", "discover-dns", "b")))
        .hasMessage("--discover-dns: cannot be used with a list of peers (--peers)");
    assertThatThrownBy(() -> choose(Map.of("peers", "192.0.2.1")))
        .hasMessageStartingWith("--peers: 192.0.2.1 cannot be reached from loopback: set --bind");
  }

  private static GroupSettings choose(Map<String, String> flags) throws ConfigException {
    return GroupChoice.of(Configuration.load(flags, Map.of()));
  }
}
