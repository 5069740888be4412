package covey.proxy.intercept;

import covey.proxy.tls.CertifiedKey;
import covey.proxy.tls.KeyFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.AuthorityKeyIdentifier;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.GeneralSubtree;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.NameConstraintValidatorException;
import org.bouncycastle.asn1.x509.NameConstraints;
import org.bouncycastle.asn1.x509.PKIXNameConstraintValidator;
import org.bouncycastle.asn1.x509.SubjectKeyIdentifier;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.jspecify.annotations.Nullable;

/** The operator's certificate authority: a root, or an intermediate with its chain. */
public final class Authority {
  private static final Duration LEAF_LIFETIME = Duration.ofDays(30);
  private static final Duration NOTICE_OF_EXPIRY = Duration.ofDays(30);
  private static final int LONGEST_COMMON_NAME = 64;
  private static final int KEY_CERT_SIGN = 5;
  private static final int LEAST_RSA_BITS = 2048;

  private final Path file;
  private final CertifiedKey signer;
  private final X500Name name;
  private final AuthorityKeyIdentifier keyId;
  private final PKIXNameConstraintValidator constraints = new PKIXNameConstraintValidator();
  private final Instant start;
  private final Instant end;
  private final String pem;

  private Authority(Path file, CertifiedKey signer) throws GeneralSecurityException, IOException {
    this.file = file;
    this.signer = signer;
    List<X509Certificate> chain = signer.chain();
    JcaX509CertificateHolder own = new JcaX509CertificateHolder(chain.get(0));
    name = own.getSubject();
    SubjectKeyIdentifier stated = SubjectKeyIdentifier.fromExtensions(own.getExtensions());
    keyId =
        new AuthorityKeyIdentifier(
            (stated == null ? X509.keyId(chain.get(0).getPublicKey()) : stated).getKeyIdentifier());
    start = Collections.max(chain.stream().map(each -> each.getNotBefore().toInstant()).toList());
    end = Collections.min(chain.stream().map(each -> each.getNotAfter().toInstant()).toList());
    StringBuilder text = new StringBuilder();
    for (X509Certificate each : chain) {
      constrainBy(new JcaX509CertificateHolder(each).getExtensions());
      text.append(X509.pem("CERTIFICATE", each.getEncoded()));
    }
    pem = text.toString();
  }

  /**
   * Reads an authority that can sign at this time.
   *
   * @throws IOException with one line that names the file and its fault
   */
  public static Authority read(KeyFiles files, Instant now) throws IOException {
    CertifiedKey signer = CertifiedKey.read(files);
    try {
      String fault = fault(signer.chain());
      if (fault != null) {
        throw new IOException(files.certificate() + " " + fault);
      }
      Authority authority = new Authority(files.certificate(), signer);
      String lapse = authority.lapse(now);
      if (lapse != null) {
        throw new IOException(lapse);
      }
      return authority;
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new IOException(files.certificate() + " holds a damaged certificate", e);
    }
  }

  /** Why clients would refuse whatever this chain signs, as the rest of a sentence; or null. */
  private static @Nullable String fault(List<X509Certificate> chain)
      throws GeneralSecurityException {
    X509Certificate own = chain.get(0);
    if (own.getBasicConstraints() < 0) {
      return "is not a certificate authority (it lacks CA:TRUE); 'covey ca' makes one";
    }
    if (own.getKeyUsage() != null && !own.getKeyUsage()[KEY_CERT_SIGN]) {
      return "may not sign certificates (its key usage lacks keyCertSign)";
    }
    List<String> purposes = own.getExtendedKeyUsage();
    if (purposes != null
        && Stream.of(KeyPurposeId.id_kp_serverAuth, KeyPurposeId.anyExtendedKeyUsage)
            .noneMatch(purpose -> purposes.contains(purpose.getId()))) {
      return "may not vouch for servers (its extended key usage lacks serverAuth)";
    }
    if (!isAccepted(own.getPublicKey())) {
      return "has a key that clients refuse: use EC, or RSA with at least 2048 bits";
    }
    for (int i = 1; i < chain.size(); i++) {
      if (!isSignedBy(chain.get(i - 1), chain.get(i))) {
        return "is not a chain: certificate %d did not sign certificate %d".formatted(i + 1, i);
      }
      if (chain.get(i).getBasicConstraints() < i && chain.get(i).getVersion() > 1) {
        return "is not a chain: certificate %d allows no such authority below it".formatted(i + 1);
      }
    }
    return null;
  }

  private static boolean isAccepted(PublicKey key) {
    return key instanceof RSAPublicKey rsa
        ? key.getAlgorithm().equals("RSA") && rsa.getModulus().bitLength() >= LEAST_RSA_BITS
        : key instanceof ECPublicKey;
  }

  private static boolean isSignedBy(X509Certificate subject, X509Certificate issuer) {
    try {
      subject.verify(issuer.getPublicKey());
      return true;
    } catch (GeneralSecurityException e) {
      return false;
    }
  }

  private void constrainBy(@Nullable Extensions extensions) {
    NameConstraints stated =
        NameConstraints.getInstance(
            Extensions.getExtensionParsedValue(extensions, Extension.nameConstraints));
    if (stated == null) {
      return;
    }
    if (stated.getPermittedSubtrees() != null) {
      constraints.intersectPermittedSubtree(stated.getPermittedSubtrees());
    }
    for (GeneralSubtree excluded :
        Objects.requireNonNullElse(stated.getExcludedSubtrees(), new GeneralSubtree[0])) {
      constraints.addExcludedSubtree(excluded);
    }
  }

  /** Why it cannot sign at this time, in one line; null if it can. */
  @Nullable String lapse(Instant now) {
    if (now.isBefore(start)) {
      return "the authority in " + file + " is not valid until " + start;
    }
    return now.isBefore(end) ? null : "the authority in " + file + " expired at " + end;
  }

  /** What an operator should know of an authority that works, one line each. */
  List<String> cautions(Instant now) {
    List<String> lines = new ArrayList<>();
    if (now.plus(NOTICE_OF_EXPIRY).isAfter(end)) {
      lines.add("The authority in " + file + " expires at " + end);
    }
    if (signer.chain().stream().anyMatch(each -> each.getKeyUsage() == null)) {
      lines.add("The authority in " + file + " states no key usage, so Python 3.13 refuses it");
    }
    return lines;
  }

  /** Whether the name constraints of the whole chain allow this name or address. */
  boolean permits(String host) {
    try {
      constraints.checkPermitted(X509.name(host));
      constraints.checkExcluded(X509.name(host));
      return true;
    } catch (NameConstraintValidatorException outside) {
      return false;
    }
  }

  /** Signs a server's certificate, and returns it with the intermediates that a client needs. */
  List<X509Certificate> issue(String host, PublicKey key, Instant now)
      throws GeneralSecurityException, IOException {
    X500NameBuilder subject = new X500NameBuilder().addRDN(BCStyle.O, "Intercepted by Covey");
    // OpenSSL would hold an address in the common name against the constraints on DNS names.
    if (host.length() <= LONGEST_COMMON_NAME && !HostList.isAddress(host)) {
      subject.addRDN(BCStyle.CN, host);
    }
    X509v3CertificateBuilder leaf =
        X509.forServers(
                name,
                subject.build(),
                key,
                Collections.max(List.of(start, now.minus(X509.CLOCK_SKEW))),
                Collections.min(List.of(end, now.plus(LEAF_LIFETIME))))
            .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
            .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
            .addExtension(Extension.authorityKeyIdentifier, false, keyId)
            .addExtension(
                Extension.subjectAlternativeName, false, new GeneralNames(X509.name(host)));
    Stream<X509Certificate> intermediates =
        signer.chain().stream()
            .filter(each -> !each.getSubjectX500Principal().equals(each.getIssuerX500Principal()));
    return Stream.concat(Stream.of(X509.sign(leaf, signer.key())), intermediates).toList();
  }

  Path file() {
    return file;
  }

  /** The certificates alone, whatever else their file holds. */
  String pem() {
    return pem;
  }
}
