package covey.proxy.intercept;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.proxy.tls.KeyFiles;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Authorities as operators make them, and what OpenSSL at its strictest says to their leaves. */
class AuthorityTest {
  private static final String EC = "openssl ecparam -name prime256v1 -genkey -out";
  private static final String SIGNS = " -addext keyUsage=critical,keyCertSign";
  private static final String ROOT =
      "openssl req -x509 -key ca.key -out ca.pem -subj /CN=ca -days 9";

  @TempDir Path directory;
  private Instant now = Instant.now();

  private String sh(String script) throws Exception {
    Process process =
        new ProcessBuilder("sh", "-ec", script)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    now = Instant.now();
    return output;
  }

  private Authority read() throws IOException {
    return Authority.read(
        new KeyFiles(directory.resolve("ca.pem"), directory.resolve("ca.key")), now);
  }

  private Authority make(String... hosts) throws IOException {
    NewAuthority made = NewAuthority.make(HostList.of(List.of(hosts)), now);
    Files.writeString(directory.resolve("ca.pem"), made.certificate());
    Files.writeString(directory.resolve("ca.key"), made.key());
    return read();
  }

  private String verdict(Authority authority, String host, String root) throws Exception {
    StringBuilder pem = new StringBuilder();
    for (X509Certificate each : authority.issue(host, X509.newKey().getPublic(), now)) {
      pem.append(X509.pem("CERTIFICATE", each.getEncoded()));
    }
    Files.writeString(directory.resolve("leaf.pem"), pem);
    return sh(
        "openssl verify -x509_strict -purpose sslserver -CAfile %s -untrusted leaf.pem -verify_%s %s leaf.pem || true"
            .formatted(root, HostList.isAddress(host) ? "ip" : "hostname", host));
  }

  @ParameterizedTest
  @CsvSource({
    "example.org, example.org, true",
    "*.example.org, a.b.example.org, true",
    "example.org, a-label-that-is-rather-long.and-another-that-is-no-shorter.than-the-first.example.org, true",
    "example.org, notexample.org, false",
    "example.org, 192.0.2.1, false",
    "example.org, 2001:db8:0:0:0:0:0:1, false",
    "192.0.2.1, 192.0.2.1, true",
    "192.0.2.1, 192.0.2.2, false",
    "192.0.2.1, 2001:db8:0:0:0:0:0:1, false",
    "192.0.2.1, example.org, false",
    "[2001:db8::1], 2001:db8:0:0:0:0:0:1, true",
    "*, example.net, true"
  })
  void aNewOneVouchesOnlyForItsHosts(String given, String host, boolean valid) throws Exception {
    Authority authority = make(given);
    assertThat(authority.permits(host)).isEqualTo(valid);
    assertThat(verdict(authority, host, "ca.pem"))
        .contains(valid ? "leaf.pem: OK" : "subtree violation");
    assertThat(authority.cautions(now)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        EC + " ca.key",
        "openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-384 -out ca.key",
        "openssl genrsa -out ca.key 2048",
        "openssl genrsa -traditional -out ca.key 2048"
      })
  void anOperatorsOwnSignsWithinItsLifetime(String makeKey) throws Exception {
    sh(
        makeKey
            + "; "
            + ROOT
            + SIGNS
            + " -addext subjectKeyIdentifier=0102030405 -addext authorityKeyIdentifier=none");
    Authority authority = read();
    assertThat(verdict(authority, "example.org", "ca.pem")).contains("leaf.pem: OK");
    X509Certificate leaf = authority.issue("example.org", X509.newKey().getPublic(), now).get(0);
    assertThat(leaf.getNotBefore()).isAfter(now.minusSeconds(600));
    assertThat(leaf.getNotAfter()).isBefore(now.plus(Duration.ofDays(9)).plusSeconds(1));
    assertThat(authority.cautions(now)).singleElement().asString().contains("expires at");
  }

  @Test
  void anIntermediateIsBoundByItsChainAndShowsNoKey() throws Exception {
    sh(
        """
        %1$s root.key; %1$s ca.key
        openssl req -x509 -key root.key -out root.pem -subj /CN=root %2$s \
          -addext 'nameConstraints=critical,permitted;DNS:example.org,excluded;DNS:bank.example.org'
        openssl req -x509 -key ca.key -CA root.pem -CAkey root.key -out own.pem -subj /CN=ca %2$s
        cat ca.key own.pem root.pem >ca.pem
        """
            .formatted(EC, SIGNS));
    Authority authority = read();
    assertThat(verdict(authority, "a.example.org", "root.pem")).contains("leaf.pem: OK");
    assertThat(authority.pem()).isEqualTo(sh("cat own.pem root.pem"));

    Interception interception =
        new Interception(HostList.of(List.of("*.example.org")), authority, InstantSource.system());
    assertThat(List.of("a.example.org", "bank.example.org", "example.org"))
        .filteredOn(interception::covers)
        .containsExactly("a.example.org");
    HostList wider = HostList.of(List.of("example.org", "*.org", "*"));
    assertThatThrownBy(() -> new Interception(wider, authority, InstantSource.system()))
        .hasMessageContaining("ca.pem do not allow *.org, *;");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        ROOT + "; " + EC + " ca.key | ca.key is not the key of",
        ROOT + " -addext basicConstraints=CA:FALSE | is not a certificate authority",
        ROOT + " -addext keyUsage=digitalSignature | may not sign certificates",
        ROOT + " -addext extendedKeyUsage=clientAuth | may not vouch for servers",
        "openssl genrsa -out ca.key 1024; " + ROOT + " | has a key that clients refuse",
        "openssl genpkey -algorithm ed25519 -out ca.key; " + ROOT + " | a key that clients refuse",
        ROOT + "; " + EC + " o; openssl req -x509 -key o -subj /CN=o >>ca.pem | is not a chain",
        "cp ca.key ca.pem | holds no PEM certificate"
      })
  void oneThatClientsWouldRefuseIsRefusedInOneLine(String script, String why) throws Exception {
    sh(EC + " ca.key; " + script);
    assertThatThrownBy(this::read).hasMessageContaining(why).hasMessageNotContaining("\n");
  }

  @ParameterizedTest
  @CsvSource({"4000, expired at", "-2, is not valid until"})
  void oneOutsideItsLifetimeIsRefused(int daysLater, String why) throws Exception {
    make();
    now = now.plus(Duration.ofDays(daysLater));
    assertThatThrownBy(this::read).hasMessageContaining("ca.pem " + why);
  }

  @Test
  void aCertificateIsMintedOnceUntilItIsOldOrPushedOut() throws Exception {
    LeafCertificates leaves = new LeafCertificates(make(), () -> now, 2);
    Queue<Runnable> minting = new ArrayDeque<>();
    for (String host : List.of("a", "a", "b", "a", "c", "a")) {
      assertThat(leaves.prepare(host, minting::add)).isNotDone();
    }
    assertThat(minting).hasSize(3).allSatisfy(Runnable::run);
    assertThat(leaves.prepare("a", minting::add).getNow(null))
        .containsExactly(leaves.getCertificateChain("a"));
    assertThat(leaves.prepare("b", minting::add)).isNotDone();
    now = now.plus(Duration.ofDays(2));
    assertThat(leaves.prepare("a", minting::add)).isNotDone();
  }

  @ParameterizedTest
  @CsvSource({
    "example.org, example.org, true",
    "Example.ORG., example.org., true",
    "example.org, www.example.org, false",
    "*.example.org, a.b.example.org, true",
    "*.example.org, example.org, false",
    "*.example.org, a..example.org, false",
    ".example.org, example.org, true",
    ".example.org, badexample.org, false",
    "0:0::1, ::1, true",
    "*, 192.0.2.1, true"
  })
  void aListCoversItsHostsAlone(String pattern, String host, boolean covered) {
    assertThat(HostList.of(List.of(pattern)).covers(HostList.canonical(host))).isEqualTo(covered);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "https://a.org", "a.org:443", "a*.org", "a..org", "10.0.0.0/8", "bücher.org"})
  void aListRefusesWhatIsNoHost(String text) {
    assertThatThrownBy(() -> HostList.of(List.of(text))).hasMessageContaining("'" + text + "'");
  }
}
