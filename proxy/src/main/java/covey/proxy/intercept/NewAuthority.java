package covey.proxy.intercept;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralSubtree;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.NameConstraints;
import org.bouncycastle.cert.X509v3CertificateBuilder;

/**
 * A root that has just been made, with its certificate and its key in PEM.
 *
 * @param isConstrained whether clients will accept it only for some hosts
 */
public record NewAuthority(String certificate, String key, Instant end, boolean isConstrained) {
  private static final Duration LIFETIME = Duration.ofDays(3650);

  /** A kind of name that has no permitted subtree is unlimited, so it gets one that is nobody's. */
  private static final String NOWHERE = "invalid";

  /** Makes one for these hosts and the names below them; or, given none, for all. */
  public static NewAuthority make(HostList hosts, Instant now) throws IOException {
    try {
      KeyPair key = X509.newKey();
      // Clients find an issuer by its name, so two authorities must not share one.
      String id = HexFormat.of().formatHex(X509.keyId(key.getPublic()).getKeyIdentifier(), 0, 4);
      X500Name name = new X500Name("O=Covey,CN=Covey interception " + id);
      Instant end = now.plus(LIFETIME);
      X509v3CertificateBuilder root =
          X509.forServers(name, name, key.getPublic(), now.minus(X509.CLOCK_SKEW), end)
              .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
              .addExtension(
                  Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign));
      List<String> patterns = hosts.patterns();
      boolean constrained = !patterns.isEmpty() && !patterns.contains(HostList.ALL);
      if (constrained) {
        root.addExtension(Extension.nameConstraints, true, constraints(patterns));
      }
      return new NewAuthority(
          X509.pem("CERTIFICATE", X509.sign(root, key.getPrivate()).getEncoded()),
          X509.pem("PRIVATE KEY", key.getPrivate().getEncoded()),
          end,
          constrained);
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot make an authority: " + e.getMessage(), e);
    }
  }

  private static NameConstraints constraints(List<String> patterns) {
    Set<GeneralName> permitted = new LinkedHashSet<>();
    for (String pattern : patterns) {
      // RFC 5280 has no form for only the names below a domain.
      String host = pattern.replace(HostList.BELOW, "");
      permitted.add(
          HostList.isAddress(host)
              ? network(host + (host.contains(":") ? "/128" : "/32"))
              : X509.name(host));
    }
    if (patterns.stream().allMatch(HostList::isAddress)) {
      permitted.add(X509.name(NOWHERE));
    }
    permitted.add(new GeneralName(GeneralName.rfc822Name, NOWHERE));
    permitted.add(new GeneralName(GeneralName.uniformResourceIdentifier, NOWHERE));
    return new NameConstraints(
        subtrees(permitted.stream()),
        patterns.stream().anyMatch(HostList::isAddress)
            ? null
            : subtrees(Stream.of(allAddresses(4), allAddresses(16))));
  }

  private static GeneralName network(String addressAndBits) {
    return new GeneralName(GeneralName.iPAddress, addressAndBits);
  }

  /** An address and a mask, all zeros. Bouncy Castle's parser refuses the prefix length 0. */
  private static GeneralName allAddresses(int bytes) {
    return new GeneralName(GeneralName.iPAddress, new DEROctetString(new byte[2 * bytes]));
  }

  private static GeneralSubtree[] subtrees(Stream<GeneralName> names) {
    return names.map(GeneralSubtree::new).toArray(GeneralSubtree[]::new);
  }

  /** Leaves the key out. */
  @Override
  public String toString() {
    return certificate;
  }
}
