package covey.proxy.tls;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The blocks of one PEM file (RFC 7468). Every error names the file, and none quotes it. */
final class Pem {
  private static final int MOST_BYTES = 4 * 1024 * 1024;
  private static final String BEGIN = "-----BEGIN ";
  private static final Pattern BLOCK =
      Pattern.compile(BEGIN + "([A-Z0-9 ]+)-----((?:[^-]++|-(?!----))*+)-----END \\1-----");
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;
  private static final byte[] VERSION_ZERO = {2, 1, 0};

  private final Path file;
  private final List<MatchResult> blocks;

  private Pem(Path file, List<MatchResult> blocks) {
    this.file = file;
    this.blocks = blocks;
  }

  static Pem read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + (Files.exists(file) ? " is not a file" : " does not exist"));
    }
    if (!Files.isReadable(file) || Files.size(file) > MOST_BYTES) {
      throw new IOException(file + (Files.isReadable(file) ? " is over 4 MiB" : " is unreadable"));
    }
    String text = Files.readString(file, StandardCharsets.ISO_8859_1);
    List<MatchResult> blocks = BLOCK.matcher(text).results().toList();
    if (Pattern.compile(BEGIN).matcher(text).results().count() != blocks.size()) {
      throw new IOException(file + " is cut off: a PEM block has no end");
    }
    return new Pem(file, blocks);
  }

  /** At least one, in the file's order. */
  List<X509Certificate> certificates() throws IOException {
    List<X509Certificate> found = new ArrayList<>();
    for (MatchResult block : blocks) {
      if (block.group(1).equals("CERTIFICATE")) {
        try {
          found.add(
              (X509Certificate)
                  CertificateFactory.getInstance("X.509")
                      .generateCertificate(new ByteArrayInputStream(bytes(block))));
        } catch (CertificateException e) {
          throw new IOException(file + " holds a damaged certificate", e);
        }
      }
    }
    if (found.isEmpty()) {
      throw new IOException(file + " holds no PEM certificate");
    }
    return found;
  }

  /** The first private key, read as one of the same kind as this public key. */
  PrivateKey privateKey(PublicKey partner) throws IOException {
    MatchResult block =
        blocks.stream()
            .filter(each -> each.group(1).endsWith("PRIVATE KEY"))
            .findFirst()
            .orElseThrow(() -> new IOException(file + " holds no PEM private key"));
    if (block.group().contains("ENCRYPTED")) {
      throw new IOException(file + " is encrypted: give a key without a passphrase");
    }
    byte[] pkcs8 =
        block.group(1).equals("PRIVATE KEY") ? bytes(block) : wrap(bytes(block), partner);
    try {
      return KeyFactory.getInstance(partner.getAlgorithm())
          .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
    } catch (GeneralSecurityException e) {
      throw new IOException(
          file + " is not the " + partner.getAlgorithm() + " key that its certificate needs", e);
    }
  }

  private byte[] bytes(MatchResult block) throws IOException {
    try {
      return Base64.getDecoder().decode(block.group(2).replaceAll("\\s", ""));
    } catch (IllegalArgumentException e) {
      throw new IOException(file + " holds a damaged PEM block", e);
    }
  }

  /**
   * PKCS#8 is a PKCS#1 or SEC1 key behind the name of its algorithm, and that name is the first
   * element of the public key's encoding.
   */
  private static byte[] wrap(byte[] key, PublicKey partner) {
    byte[] info = partner.getEncoded();
    int start = 2 + (info[1] < 0 ? info[1] & 0x7F : 0);
    byte[] algorithm = Arrays.copyOfRange(info, start, start + 2 + (info[start + 1] & 0x7F));
    return element(SEQUENCE, VERSION_ZERO, algorithm, element(OCTET_STRING, key));
  }

  private static byte[] element(int tag, byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    out.write(tag);
    if (length < 0x80) {
      out.write(length);
    } else {
      int count = (Integer.SIZE - Integer.numberOfLeadingZeros(length) + 7) / 8;
      out.write(0x80 | count);
      for (int i = count - 1; i >= 0; i--) {
        out.write(length >>> (8 * i));
      }
    }
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }
}
