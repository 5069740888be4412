package covey.proxy.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.BufferBudget;
import covey.cache.ByteSize;
import covey.cache.message.Request;
import covey.proxy.Recorder;
import covey.proxy.Wire;
import covey.proxy.route.DestinationPolicy;
import covey.proxy.route.ForwardRouter;
import covey.proxy.route.OriginTarget;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.ssl.SSLContexts;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OriginClientTest {
  private static final Duration PATIENT = Duration.ofSeconds(30);
  private static final String PASSWORD = "throwaway";

  /** Has, and trusts, one self-signed certificate for the address 127.0.0.1. */
  private static SSLContext own;

  @BeforeAll
  static void makeCertificate(@TempDir Path directory) throws Exception {
    Path file = directory.resolve("site.p12");
    Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");
    List<String> command =
        new ArrayList<>(List.of(keytool.toString(), "-keystore", file.toString()));
    String options =
        "-genkeypair -keyalg EC -dname CN=site -ext san=ip:127.0.0.1 -storepass " + PASSWORD;
    command.addAll(List.of(options.split(" ")));
    assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
    KeyStore keys = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
    own =
        SSLContexts.custom()
            .loadKeyMaterial(keys, PASSWORD.toCharArray())
            .loadTrustMaterial(keys, null)
            .build();
  }

  /** Asks a TLS site on loopback, by this host name, which answers with the body. */
  private static String fetch(
      String host, SSLContext trust, DestinationPolicy destinations, String body) throws Exception {
    try (ServerSocket site =
            own.getServerSocketFactory()
                .createServerSocket(0, 1, InetAddress.getLoopbackAddress());
        Resolver resolver = new Resolver(destinations);
        OriginClient client =
            new OriginClient(
                resolver,
                new UpstreamSettings(
                    PATIENT,
                    PATIENT,
                    () -> trust,
                    null,
                    true,
                    8,
                    new BufferBudget(ByteSize.mebibytes(16))))) {
      new Thread(new java.util.concurrent.FutureTask<>(() -> answer(site, body))).start();
      OriginTarget route =
          new ForwardRouter().route("GET", "https://" + host + ":" + site.getLocalPort());
      Recorder answer = new Recorder();
      client.fetch(route, Request.get(route.key()), "1.1 n1", null, answer);
      return answer.result();
    }
  }

  private static Wire answer(ServerSocket site, String body) throws IOException {
    try (Wire server = new Wire(site.accept())) {
      server.head();
      return server.sendOk(body);
    }
  }

  @Test
  void aTrustedSiteIsReadToTheEnd() throws Exception {
    String body = "0123456789".repeat(100_000);
    assertThat(fetch("127.0.0.1", own, DestinationPolicy.ANYWHERE, body)).isEqualTo("200 " + body);
  }

  @Test
  void anUnknownCertificateGives502() throws Exception {
    assertThat(
            fetch("127.0.0.1", SSLContexts.createSystemDefault(), DestinationPolicy.ANYWHERE, ""))
        .startsWith("502 TLS with");
  }

  @Test
  void aCertificateForAnotherNameGives502() throws Exception {
    assertThat(fetch("localhost", own, DestinationPolicy.ANYWHERE, "")).startsWith("502 TLS with");
  }

  @Test
  void aNameThatResolvesOutOfReachGives403() throws Exception {
    assertThat(fetch("localhost", own, (to, port, tunnel) -> "is closed.", ""))
        .startsWith("403 localhost:");
  }

  @Test
  void aConnectionThatTimesOutGives504() {
    assertThat(Failures.connecting("a.test", new SocketTimeoutException()).status()).isEqualTo(504);
  }
}
