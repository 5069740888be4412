package covey.proxy;

import covey.proxy.upstream.Parent;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** A fixture with a certificate for loopback, which the proxy shows on its TLS port and trusts. */
abstract class TlsProxyFixture extends ProxyFixture {
  @TempDir static Path directory;
  static TestCertificate site;

  Parent parent;
  Duration originTimeout = PATIENT;
  InetAddress listen = LOOPBACK;
  int tlsPort;

  @BeforeAll
  static void makeCertificate() throws Exception {
    site = TestCertificate.make(directory, "local", TestCertificate.LOCAL);
  }

  /** A null URL makes a forward proxy. */
  void open(String url) throws IOException {
    open(url, site.shown());
  }

  void open(String url, covey.proxy.tls.Certificates shown) throws IOException {
    InetSocketAddress anyPort = new InetSocketAddress(listen, 0);
    Routing routing = url == null ? Routing.forward() : Routing.to(URI.create(url));
    ConnectionSettings protocols =
        new ConnectionSettings(PATIENT, originTimeout, site.trust(), parent);
    proxy = closing(ProxyServer.bind(new ProxySettings("n1", anyPort, routing, protocols)));
    tlsPort = proxy.bindTls(anyPort, shown).getPort();
    proxy.startWith(
        (request, loader, sink, redirect) -> service.serve(request, loader, sink, redirect));
  }

  /** Speaks TLS on the origin's end of a connection, with no ALPN. */
  Wire secured(Wire server) throws IOException {
    return closing(new Wire(sockets().createSocket(server.socket(), null, true)));
  }

  private static javax.net.ssl.SSLSocketFactory sockets() throws IOException {
    return site.shown().context().getSocketFactory();
  }

  Future<String> curl(String... arguments) {
    List<String> command =
        new ArrayList<>(List.of("curl", "-sSg", "-m30", "--noproxy", "*", "--cacert", "local.crt"));
    command.addAll(List.of(arguments));
    FutureTask<String> task =
        new FutureTask<>(() -> TestCertificate.run(directory, command.toArray(String[]::new)));
    new Thread(task).start();
    return task;
  }
}
