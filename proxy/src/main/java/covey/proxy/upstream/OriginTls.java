package covey.proxy.upstream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import covey.proxy.route.Origin;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.StandardConstants;
import org.apache.hc.client5.http.config.TlsConfig;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.DefaultHostnameVerifier;
import org.apache.hc.client5.http.ssl.HostnameVerificationPolicy;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http2.HttpVersionPolicy;
import org.apache.hc.core5.net.InetAddressUtils;
import org.apache.hc.core5.reactor.ProtocolIOSession;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/**
 * TLS to origins, by HttpClient's strategy. The name in the certificate is checked by HttpClient
 * too, and the name in the handshake is set here, since the JDK refuses one with an underscore and
 * leaves out one without a dot.
 */
record OriginTls(SSLContext context) {
  private static final TlsConfig ANY_VERSION =
      TlsConfig.custom().setVersionPolicy(HttpVersionPolicy.NEGOTIATE).build();
  private static final TlsConfig HTTP1 =
      TlsConfig.custom().setVersionPolicy(HttpVersionPolicy.FORCE_HTTP_1).build();

  /** Makes one of the two calls, on the connection's thread. */
  void handshake(
      ProtocolIOSession session,
      Origin origin,
      boolean offerHttp2,
      Timeout timeout,
      Consumer<SSLEngine> done,
      Consumer<Exception> failed) {
    // RFC 6066 section 3: no final dot.
    String host = origin.host().replaceFirst("(?<=.)\\.$", "");
    Strategy strategy = new Strategy(context, host);
    strategy.upgrade(
        session,
        new HttpHost(host, origin.port()),
        offerHttp2 ? ANY_VERSION : HTTP1,
        timeout,
        Callbacks.of(secured -> done.accept(Objects.requireNonNull(strategy.engine)), failed));
  }

  private static final class Strategy extends DefaultClientTlsStrategy {
    private final String host;
    private @Nullable SSLEngine engine;

    Strategy(SSLContext context, String host) {
      super(context, HostnameVerificationPolicy.CLIENT, new DefaultHostnameVerifier());
      this.host = host;
    }

    @Override
    protected void initializeEngine(SSLEngine created) {
      engine = created;
      if (!InetAddressUtils.isIPv4(host) && !host.contains(":")) {
        SSLParameters parameters = created.getSSLParameters();
        parameters.setServerNames(List.of(new AnyHostName(host)));
        created.setSSLParameters(parameters);
      }
    }
  }

  private static final class AnyHostName extends SNIServerName {
    AnyHostName(String host) {
      super(StandardConstants.SNI_HOST_NAME, host.getBytes(US_ASCII));
    }
  }
}
