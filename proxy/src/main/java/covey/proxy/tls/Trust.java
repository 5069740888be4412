package covey.proxy.tls;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Who may vouch for an origin: the JVM's authorities, and perhaps some more. */
public final class Trust {
  private final List<X509Certificate> extra;
  private @Nullable SSLContext context;

  private Trust(List<X509Certificate> extra) {
    this.extra = extra;
  }

  public static Trust system() {
    return new Trust(List.of());
  }

  /** Adds every certificate in these PEM files, or throws with one line that names the file. */
  public static Trust systemAnd(List<Path> files) throws IOException {
    List<X509Certificate> extra = new ArrayList<>();
    for (Path file : files) {
      extra.addAll(Pem.read(file).certificates());
    }
    return new Trust(extra);
  }

  /** The first call blocks while the JVM's store is read, which a plain proxy never needs. */
  public synchronized SSLContext context() {
    if (context == null) {
      try {
        context = extra.isEmpty() ? SSLContext.getDefault() : extended();
      } catch (GeneralSecurityException | IOException e) {
        throw new IllegalStateException("the trust store cannot be read: " + e.getMessage(), e);
      }
    }
    return context;
  }

  private SSLContext extended() throws GeneralSecurityException, IOException {
    List<X509Certificate> all = new ArrayList<>(extra);
    for (TrustManager system : managers(null)) {
      if (system instanceof X509TrustManager x509) {
        all.addAll(List.of(x509.getAcceptedIssuers()));
      }
    }
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    for (int i = 0; i < all.size(); i++) {
      store.setCertificateEntry(Integer.toString(i), all.get(i));
    }
    SSLContext made = SSLContext.getInstance("TLS");
    made.init(null, managers(store), null);
    return made;
  }

  private static TrustManager[] managers(@Nullable KeyStore store) throws GeneralSecurityException {
    TrustManagerFactory factory =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    factory.init(store);
    return factory.getTrustManagers();
  }
}
