package covey.app.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.ByteSize;
import covey.proxy.access.AccessLists;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AccessSettingsTest {
  @TempDir Path directory;

  private static AccessLists lists(String key, String value) throws ConfigException {
    return AccessSettings.of(Configuration.load(Map.of(key, value), Map.of()));
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(plain);
    }
    return packed.toByteArray();
  }

  private List<String> lines(byte[] content) throws IOException, ConfigException {
    List<String> lines = new ArrayList<>();
    TextFile.eachLine(
        Files.write(directory.resolve("list"), content), ByteSize.mebibytes(2), lines::add);
    return lines;
  }

  @ParameterizedTest
  @CsvSource({
    "deny-domains, blocked.txt, blocked.txt: no such file",
    "allow-domains, a.test lists/allowed, allowed: no such file",
    "deny-domains, ./, is not a regular file",
    "deny-domains, https://example.org/hosts, is a URL",
    "deny-domains, a.test:80, is not a domain",
    "deny-domains, straße.test, write its xn-- form",
    "connect-ports, 9000-8000, write 8000-9000",
    "connect-ports, 1025-65536, is not a port between",
    "connect-ports, 1025-, is not a port or a range",
    "allow-clients, 10.0.0.0/255.0.255.0, not contiguous",
    "trusted-proxies, 10.0.0.0/0.0.0.255, not contiguous",
    "icp-allow, fd00::/255.0.0.0, is not an address or a network"
  })
  void aMistakeNamesItsSettingAndItsCause(String key, String value, String cause) {
    assertThatThrownBy(() -> lists(key, value))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith("--" + key + ": ")
        .hasMessageContaining(cause);
  }

  @Test
  void domainsThatLookLikeFilesStayDomains() throws ConfigException {
    assertThat(lists("allow-domains", "a.zip, b.sh c.zone,d.domains,e.txt.").allowedDomains())
        .isNotNull();
  }

  @Test
  void aFileIsReadOnceForEachReadingOfTheSettings() throws Exception {
    Path file = Files.writeString(directory.resolve("my list"), "a.test");
    Configuration config = Configuration.load(Map.of("deny-domains", "b.test, " + file), Map.of());
    AccessLists first = AccessSettings.of(config);
    Files.delete(file);
    assertThat(AccessSettings.of(config).deniedDomains()).isSameAs(first.deniedDomains());
    assertThatThrownBy(() -> AccessSettings.of(config.reread()))
        .hasMessageContaining("no such file");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
  void linesAreTheSameInEveryEncoding(String charset) throws Exception {
    for (String mark : List.of("", "\ufeff")) {
      byte[] plain = (mark + "a\r\n\r\nü\r" + mark + "b\nc\u001a").getBytes(charset);
      assertThat(lines(plain))
          .isEqualTo(lines(gzip(plain)))
          .containsExactly("a", "", "ü", "b", "c");
    }
  }

  @Test
  void aFileIsBoundedAndMustBeWhole() throws IOException {
    byte[] large = gzip(("a".repeat(999) + "\n").repeat(3000).getBytes(UTF_8));
    assertThatThrownBy(() -> lines(large)).hasMessageContaining("larger than 2M");
    assertThatThrownBy(() -> lines(Arrays.copyOf(large, 500))).hasMessageContaining("cut off");
    assertThatThrownBy(() -> lines("a".repeat(1_200_000).getBytes(UTF_8)))
        .hasMessageContaining("a line of more");
  }

  @Test
  void aRangeOfPortsIncludesItsEnds() throws ConfigException {
    assertThat(lists("connect-ports", "443 8000 - 8002,65534\u201365535").connectPorts())
        .containsExactlyInAnyOrder(443, 8000, 8001, 8002, 65534, 65535);
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.16.0/255.255.240.0, 10.0.31.255, 10.0.32.0",
    "10.0.0.1/255.255.255.255, 10.0.0.1, 10.0.0.0",
    "0.0.0.0/0.0.0.0, 192.0.2.1, ::1"
  })
  void aNetmaskIsAPrefixLength(String network, String inside, String outside) throws Exception {
    AccessLists lists = lists("allow-clients", network);
    assertThat(lists.admits(InetAddress.getByName(inside))).isTrue();
    assertThat(lists.admits(InetAddress.getByName(outside))).isFalse();
  }

  @Test
  void aReverseProxyTakesDestinations() throws ConfigException {
    Map<String, String> flags =
        Map.of("origin", "http://a.test", "allow-destinations", "127.0.0.2");
    assertThat(AccessSettings.of(Configuration.load(flags, Map.of())).localDestinations())
        .hasSize(1);
  }
}
