package covey.app.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.ByteSize;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
  @TempDir Path directory;

  @Test
  void flagsBeatVariablesWhichBeatTheFileWhichBeatsDefaults() throws Exception {
    Path file = write("name: file\ngroup: file\nmemory: 1G\n".getBytes(UTF_8));

    Configuration config =
        Configuration.load(
            Map.of("name", "flag"),
            Map.of(
                "COVEY_CONFIG",
                file.toString(),
                "COVEY_NAME",
                "variable",
                "COVEY_GROUP",
                "variable",
                "COVEY_MEMORY",
                ""));

    assertThat(config.get(Settings.NAME)).isEqualTo("flag");
    assertThat(config.get(Settings.GROUP)).isEqualTo("variable");
    assertThat(config.get(Settings.MEMORY)).isEqualTo(ByteSize.mebibytes(1024));
    assertThat(config.get(Settings.QUERY_TIMEOUT)).isEqualTo(Duration.ofMillis(40));
    assertThat(config.source(Settings.MEMORY)).isEqualTo(file + ":3: memory");
  }

  @Test
  void everyDefaultAddressIsLoopback() throws Exception {
    Configuration config = Configuration.load(Map.of(), Map.of());

    assertThat(
            List.of(
                config.get(Settings.LISTEN).get(0),
                config.get(Settings.ADMIN),
                config.get(Settings.BIND)))
        .allMatch(address -> address.getAddress().isLoopbackAddress());
  }

  @Test
  void everyMistakeInAFileIsReportedWithItsLine() {
    assertThatThrownBy(
            () -> read("name: a\nmemroy: 1G\nname: b\nquery-timeout: 40\nadmin: [1, 2]\norigin:\n"))
        .isInstanceOfSatisfying(
            ConfigException.class,
            e ->
                assertThat(e.mistakes())
                    .map(mistake -> mistake.substring(directory.toString().length() + 1))
                    .containsExactlyInAnyOrder(
                        "covey.yaml:2: unknown key 'memroy'; did you mean 'memory'?",
                        "covey.yaml:3: 'name' is already set on line 1",
                        "covey.yaml:4: query-timeout: '40' is not a time with a unit, such as 40ms, 1.5s or 2m",
                        "covey.yaml:5: admin: expected a single value, not a list",
                        "covey.yaml:6: origin: needs a value (URL)"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"group: \"open\nmemory: 1G", "listen: [::1]:80", "\tmemory: 1G", "group: \u0007"})
  void brokenYamlIsReportedWhereItBreaks(String secondLine) {
    assertThatThrownBy(() -> read("name: a\n" + secondLine))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining("covey.yaml:2: ")
        .hasMessageNotContaining("\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void aFileIsReadInAnyUnicodeEncoding(String charset) throws Exception {
    for (String mark : List.of("", "\ufeff")) {
      Path file =
          write((mark + "group: café\r\nmemory: 512 mb\r\n").getBytes(Charset.forName(charset)));

      Configuration config = Configuration.load(Map.of("config", file.toString()), Map.of());

      assertThat(config.get(Settings.GROUP)).isEqualTo("café");
      assertThat(config.get(Settings.MEMORY)).isEqualTo(ByteSize.mebibytes(512));
    }
  }

  @Test
  void peersMayBeAListOrOneLine() throws Exception {
    List<InetSocketAddress> peers =
        List.of(
            InetSocketAddress.createUnresolved("a", 7801),
            InetSocketAddress.createUnresolved("b", 7800));

    assertThat(read("peers:\n  - a:7801\n  - b\n").get(Settings.PEERS)).isEqualTo(peers);
    assertThat(read("peers: a:7801, b\n").get(Settings.PEERS)).isEqualTo(peers);
  }

  @ParameterizedTest
  @CsvSource({
    "memory, lots, is not a size",
    "memory, 1M, the least is 4M",
    "listen, :8080, has no host",
    "listen, 127.0.0.1, is not HOST:PORT",
    "admin, 127.0.0.1:65536, is not a port",
    "origin, example.com, is not an http or https URL",
    "origin, http://user:secret@example.com, cannot hold a user name",
    "origin, http://example.com/?a, cannot have a query",
    "lookup, all, 'is not one of multicast, home'",
    "query-timeout, 0ms, is not between",
    "name, two words, is not a name",
    "peers, a:0, is not a list of peers"
  })
  void aBadValueIsRefusedWithItsFlagAndItsCause(String key, String value, String cause) {
    assertThatThrownBy(() -> Configuration.load(Map.of(key, value), Map.of()))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith("--" + key + ": ")
        .hasMessageContaining(cause)
        .hasMessageNotContaining("secret");
  }

  @Test
  void theManualListsEverySettingWithItsDefault() throws IOException {
    List<String> rows =
        Files.readAllLines(Path.of("../docs/configuration.md")).stream()
            .filter(line -> line.matches("\\| `[a-z0-9-]+` \\|.*"))
            .toList();

    assertThat(rows)
        .zipSatisfy(
            Settings.ALL,
            (row, setting) ->
                assertThat(row)
                    .startsWith(
                        "| `"
                            + setting.key()
                            + "` |"
                            + (setting.fallback() == null
                                ? ""
                                : " `" + setting.fallback() + "` |")));
  }

  private Configuration read(String yaml) throws IOException, ConfigException {
    return Configuration.load(Map.of("config", write(yaml.getBytes(UTF_8)).toString()), Map.of());
  }

  private Path write(byte[] content) throws IOException {
    return Files.write(directory.resolve("covey.yaml"), content);
  }
}
