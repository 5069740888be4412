package covey.app.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.cluster.transport.Discovery;
import covey.cluster.transport.GroupSettings;
import covey.cluster.transport.Secrets;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GroupOptionsTest {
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

  @Test
  void beyondLoopbackASoundSecretIsRequired(@TempDir Path directory) throws Exception {
    Map<String, String> lan = Map.of("bind", "192.0.2.1");
    assertThatThrownBy(() -> choose(lan))
        .hasMessageStartingWith("--bind: a group beyond loopback needs a secret, in COVEY_SECRET")
        .hasMessageContaining("openssl rand");
    assertThatThrownBy(() -> choose(lan, "hunter2"))
        .hasMessageStartingWith("COVEY_SECRET: a secret needs at least 32 characters")
        .hasMessageNotContaining("hunter2");
    String secret = "s".repeat(32);
    assertThat(choose(lan, secret).secrets()).isNotSameAs(Secrets.NONE);
    assertThat(choose(lan, secret).toString()).doesNotContain(secret);

    Path file = directory.resolve("secret");
    Map<String, String> filed = Map.of("bind", "192.0.2.1", "secret-file", file.toString());
    assertThatThrownBy(() -> choose(filed))
        .hasMessageStartingWith("--secret-file: there is no such file");
    Files.writeString(file, secret + "\n");
    assertThat(choose(filed).secrets()).isNotSameAs(Secrets.NONE);
    assertThatThrownBy(() -> choose(filed, secret))
        .hasMessage("--secret-file: cannot be used with COVEY_SECRET");
  }

  private static GroupSettings choose(Map<String, String> flags, String secret)
      throws ConfigException {
    return GroupOptions.of(Configuration.load(flags, Map.of()), Map.of("COVEY_SECRET", secret));
  }

  private static GroupSettings choose(Map<String, String> flags) throws ConfigException {
    return choose(flags, "");
  }
}
