package covey.proxy.tls;

import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/**
 * The versions and ciphers that a TLS port accepts, by their names in Java. An empty list leaves
 * the choice to Jetty, which takes only ciphers with forward secrecy and without SHA-1.
 */
public record TlsPolicy(List<String> versions, List<String> ciphers) {
  public static final TlsPolicy DEFAULT = new TlsPolicy(List.of(), List.of());

  /** Reads {@code 1.2} or {@code TLSv1.2}. */
  public static String version(String text) {
    if (!text.matches("(?i)(TLSv?)?1\\.[23]")) {
      throw new IllegalArgumentException("'" + text + "' is neither 1.2 nor 1.3");
    }
    return "TLSv" + text.substring(text.length() - "1.2".length());
  }

  /** Reads a cipher's name as IANA or as OpenSSL spells it. */
  public static String cipher(String text) {
    List<String> weak = List.of(new SslContextFactory.Server().getExcludeCipherSuites());
    return supported()
        .filter(name -> essence(name).equals(essence(text)))
        .filter(name -> weak.stream().noneMatch(name::matches))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "'"
                        + text
                        + "' is unknown or too weak; name ciphers such as ECDHE-RSA-AES128-GCM-SHA256"));
  }

  private static String essence(String name) {
    return name.toUpperCase(Locale.ROOT)
        .replaceAll("^TLS_|WITH_|CBC_|(?<=POLY1305)_SHA256|[-_]", "");
  }

  private static Stream<String> supported() {
    try {
      return Stream.of(SSLContext.getDefault().getSupportedSSLParameters().getCipherSuites());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this JVM has no TLS", e);
    }
  }

  /** As in OpenSSL, a list that has no cipher of a version leaves that version's as they are. */
  public void applyTo(SslContextFactory.Server tls) {
    if (!versions.isEmpty()) {
      tls.setIncludeProtocols(versions.toArray(String[]::new));
    }
    if (!ciphers.isEmpty()) {
      Stream<String> untouched =
          supported()
              .filter(name -> ciphers.stream().noneMatch(own -> isOfTls12(own) == isOfTls12(name)));
      tls.setIncludeCipherSuites(Stream.concat(ciphers.stream(), untouched).toArray(String[]::new));
    }
  }

  private static boolean isOfTls12(String cipher) {
    return cipher.contains("_WITH_");
  }
}
