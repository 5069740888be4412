package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.proxy.tls.Certificates;
import covey.proxy.tls.Trust;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CertificateTest extends TlsProxyFixture {
  private Wire connect(String name, TestCertificate... trusted) throws IOException {
    Trust trust =
        Trust.systemAnd(Arrays.stream(trusted).map(TestCertificate::certificate).toList());
    SSLSocket socket =
        (SSLSocket) trust.context().getSocketFactory().createSocket(LOOPBACK, tlsPort);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setServerNames(List.of(new SNIHostName(name)));
    socket.setSSLParameters(parameters);
    Wire client = closing(new Wire(socket));
    socket.startHandshake();
    return client;
  }

  private String shown(String name, TestCertificate... trusted) throws IOException {
    SSLSocket socket = (SSLSocket) connect(name, trusted).socket();
    return socket.getSession().getPeerPrincipal().getName();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "genrsa -traditional 2048",
        "genrsa 2048",
        "ecparam -name secp384r1 -genkey",
        "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256",
        "genpkey -algorithm ed25519"
      })
  void everyCommonKindOfKeyServes(String command) throws Exception {
    TestCertificate kind = TestCertificate.make(directory, "kind", "DNS:a.test", command);
    open("http://" + authority, kind.shown());
    assertThat(shown("a.test", kind)).isEqualTo("CN=kind");
  }

  @Test
  void anExactNameBeatsAWildcardWhichCoversOneLabel() throws Exception {
    TestCertificate wild = TestCertificate.make(directory, "wild", "DNS:*.a.test");
    TestCertificate exact = TestCertificate.make(directory, "exact", "DNS:www.a.test");
    open(
        "http://" + authority,
        Certificates.read(List.of(site.files(), wild.files(), exact.files())));
    assertThat(shown("WWW.a.test", exact)).isEqualTo("CN=exact");
    assertThat(shown("img.a.test", wild)).isEqualTo("CN=wild");
    assertThat(shown("x.img.a.test", site)).isEqualTo("CN=local");
    assertThat(shown("a.test", site)).isEqualTo("CN=local");
  }

  @Test
  void aRenewalTakesEffectOnlyWhenWholeAndDropsNoConnection() throws Exception {
    TestCertificate old = TestCertificate.make(directory, "old", "DNS:a.test");
    TestCertificate next = TestCertificate.make(directory, "next", "DNS:a.test");
    TestCertificate live =
        new TestCertificate(directory.resolve("live.crt"), directory.resolve("live.key"));
    Files.copy(old.certificate(), live.certificate());
    Files.copy(old.key(), live.key());
    Certificates certificates = live.shown();
    open("http://" + authority, certificates);
    Wire early = connect("a.test", old);

    String renewed = Files.readString(next.certificate());
    for (String text : List.of("", renewed.substring(0, 200), renewed)) {
      Files.writeString(live.certificate(), text);
      certificates.refresh();
      assertThat(shown("a.test", old)).isEqualTo("CN=old");
    }
    Files.copy(next.key(), live.key(), StandardCopyOption.REPLACE_EXISTING);
    long deadline = System.nanoTime() + PATIENT.toNanos();
    while (!shown("a.test", old, next).equals("CN=next")) {
      assertThat(System.nanoTime() - deadline).isNegative();
    }

    get(early, "/");
    acceptRequest().sendOk("still here");
    assertThat(early.message().body()).isEqualTo("still here");
  }

  @Test
  void aBadPairIsRefusedWithItsFileAndFault() throws Exception {
    TestCertificate other = TestCertificate.make(directory, "other", "DNS:a.test");
    TestCertificate.run(
        directory,
        "openssl pkey -in local.key -aes128 -passout pass:test -out shut.key".split(" "));
    Map.of(
            other.key(), "other.key is not the key of the first certificate",
            other.certificate(), "other.crt holds no PEM private key",
            directory.resolve("shut.key"), "shut.key is encrypted",
            directory.resolve("none.key"), "none.key does not exist")
        .forEach(
            (key, fault) ->
                assertThatThrownBy(() -> new TestCertificate(site.certificate(), key).shown())
                    .hasMessageContaining(fault));
  }
}
