package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import covey.proxy.access.AccessLists;
import covey.proxy.downstream.Limits;
import covey.proxy.intercept.Authority;
import covey.proxy.intercept.HostList;
import covey.proxy.intercept.Interception;
import covey.proxy.intercept.NewAuthority;
import covey.proxy.tls.KeyFiles;
import covey.proxy.tls.Trust;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeAll;

/** A forward proxy that intercepts loopback, and clients that trust its authority. */
abstract class InterceptFixture extends TlsProxyFixture {
  static final List<String> LISTED = List.of("127.0.0.1", "::1", "*.covey.test");

  static KeyFiles ca;
  static SSLContext trusting;

  volatile Instant now = Instant.now();
  Limits limits = Limits.standard();
  Trust trust = site.trust();

  InterceptFixture() throws IOException {}

  @BeforeAll
  static void makeAuthority() throws IOException {
    NewAuthority made = NewAuthority.make(HostList.of(LISTED), Instant.now());
    ca =
        new KeyFiles(
            Files.writeString(directory.resolve("ca.pem"), made.certificate()),
            Files.writeString(directory.resolve("ca.key"), made.key()));
    trusting = Trust.systemAnd(List.of(ca.certificate())).context();
  }

  Interception interception(List<String> hosts) throws IOException {
    return new Interception(HostList.of(hosts), Authority.read(ca, now), () -> now);
  }

  void intercept() throws IOException {
    InetSocketAddress anyPort = new InetSocketAddress(LOOPBACK, 0);
    ConnectionSettings protocols =
        new ConnectionSettings(
            PATIENT,
            PATIENT,
            trust,
            parent,
            true,
            AccessLists.DEFAULT,
            limits,
            ListenerSettings.DEFAULT);
    proxy =
        closing(ProxyServer.bind(new ProxySettings("n1", anyPort, Routing.forward(), protocols)));
    tlsPort = proxy.bindTls(anyPort, site.shown()).getPort();
    proxy.intercept(interception(LISTED));
    proxy.startWith(
        (request, loader, sink, redirect) -> {
          asked.add(request);
          service.serve(request, loader, sink, redirect);
        });
  }

  static Wire.Message connect(Wire client, String target, String... fields) throws IOException {
    return request(client, "CONNECT " + target, fields).head();
  }

  /** A client that has verified the certificate for the target's host. */
  Wire tunnel(String target, String... fields) throws IOException {
    Wire client = client();
    assertThat(connect(client, target, fields).status()).isEqualTo(200);
    return handshake(client.socket(), target, trusting);
  }

  Wire handshake(Socket socket, String target, SSLContext context) throws IOException {
    String host = target.substring(0, target.lastIndexOf(':'));
    SSLSocket tls =
        closing((SSLSocket) context.getSocketFactory().createSocket(socket, host, 0, true));
    SSLParameters parameters = tls.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    tls.setSSLParameters(parameters);
    tls.startHandshake();
    return new Wire(tls);
  }

  static Wire ask(Wire tunnel, String methodAndTarget, String host) throws IOException {
    return tunnel.sendHead(methodAndTarget + " HTTP/1.1", "Host: " + host);
  }

  /** The origin's end of the proxy's next connection, which the test has yet to read. */
  Wire acceptTls() throws IOException {
    return secured(accept());
  }
}
