package covey.proxy.tls;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Locale;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * Picks a certificate by the name that a client asks for: an exact one, a wildcard, or the first.
 */
final class SniKeyManager extends ServerKeyManager {
  private volatile Offer offer = new Offer(0, List.of(), List.of());

  /**
   * An alias is a number that is never used again, and the offer before stays readable, so a
   * handshake that spans a change gets a key and a chain that belong together.
   */
  private record Offer(int firstAlias, List<CertifiedKey> current, List<CertifiedKey> previous) {}

  synchronized void offer(List<CertifiedKey> credentials) {
    Offer old = offer;
    offer =
        new Offer(old.firstAlias() + old.current().size(), List.copyOf(credentials), old.current());
  }

  @Override
  public @Nullable String chooseEngineServerAlias(
      String keyType, Principal @Nullable [] issuers, SSLEngine engine) {
    return choose(keyType, engine.getHandshakeSession());
  }

  private @Nullable String choose(String keyType, @Nullable SSLSession handshake) {
    Offer now = offer;
    List<CertifiedKey> all = now.current();
    String name = askedName(handshake);
    String wildcard = name.indexOf('.') > 0 ? "*" + name.substring(name.indexOf('.')) : name;
    List<CertifiedKey> fitting = named(all, name);
    if (fitting.isEmpty()) {
      fitting = named(all, wildcard);
    }
    for (CertifiedKey each : fitting.isEmpty() ? all.subList(0, 1) : fitting) {
      if (each.key().getAlgorithm().equals(keyType)) {
        return Integer.toString(now.firstAlias() + all.indexOf(each));
      }
    }
    return null;
  }

  private static List<CertifiedKey> named(List<CertifiedKey> all, String name) {
    return all.stream().filter(each -> each.names().contains(name)).toList();
  }

  private static String askedName(@Nullable SSLSession handshake) {
    if (handshake instanceof ExtendedSSLSession session) {
      for (SNIServerName name : session.getRequestedServerNames()) {
        if (name instanceof SNIHostName host) {
          return host.getAsciiName().toLowerCase(Locale.ROOT);
        }
      }
    }
    return "";
  }

  private @Nullable CertifiedKey find(String alias) {
    Offer now = offer;
    int index = Integer.parseInt(alias) - now.firstAlias();
    if (index >= 0) {
      return now.current().get(index);
    }
    int earlier = index + now.previous().size();
    return earlier < 0 ? null : now.previous().get(earlier);
  }

  @Override
  public X509Certificate @Nullable [] getCertificateChain(String alias) {
    CertifiedKey found = find(alias);
    return found == null ? null : found.chain().toArray(X509Certificate[]::new);
  }

  @Override
  public @Nullable PrivateKey getPrivateKey(String alias) {
    CertifiedKey found = find(alias);
    return found == null ? null : found.key();
  }

  @Override
  public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
    return socket instanceof SSLSocket tls ? choose(keyType, tls.getHandshakeSession()) : null;
  }
}
