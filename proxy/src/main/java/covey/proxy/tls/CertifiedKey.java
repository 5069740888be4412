package covey.proxy.tls;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A chain of certificates, the key that is proven to belong to it, and the names that it serves.
 */
public record CertifiedKey(List<X509Certificate> chain, PrivateKey key, Set<String> names) {
  private static final int DNS_NAME = 2;

  /** Throws with one line that names the file and its fault. */
  public static CertifiedKey read(KeyFiles files) throws IOException {
    List<X509Certificate> chain = Pem.read(files.certificate()).certificates();
    X509Certificate leaf = chain.get(0);
    PrivateKey key = Pem.read(files.key()).privateKey(leaf.getPublicKey());
    String mismatch =
        files.key() + " is not the key of the first certificate in " + files.certificate();
    try {
      if (!belong(leaf, key)) {
        throw new IOException(mismatch);
      }
      return new CertifiedKey(chain, key, names(leaf));
    } catch (GeneralSecurityException e) {
      throw new IOException(mismatch + ": " + e.getMessage(), e);
    }
  }

  private static boolean belong(X509Certificate leaf, PrivateKey key)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    signature.initSign(key);
    signature.update(leaf.getEncoded());
    byte[] signed = signature.sign();
    signature.initVerify(leaf.getPublicKey());
    signature.update(leaf.getEncoded());
    return signature.verify(signed);
  }

  private static Set<String> names(X509Certificate leaf) throws GeneralSecurityException {
    Collection<List<?>> alternatives = leaf.getSubjectAlternativeNames();
    return alternatives == null
        ? Set.of()
        : alternatives.stream()
            .filter(name -> name.get(0).equals(DNS_NAME))
            .map(name -> String.valueOf(name.get(1)).toLowerCase(Locale.ROOT))
            .collect(Collectors.toSet());
  }
}
