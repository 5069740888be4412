package covey.proxy.access;

import static java.nio.charset.StandardCharsets.US_ASCII;

import at.favre.lib.crypto.bcrypt.BCrypt;
import at.favre.lib.crypto.bcrypt.LongPasswordStrategies;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.codec.digest.Md5Crypt;

/** The users of an htpasswd file. Immutable. */
public final class Passwords {
  private static final Pattern HASH =
      Pattern.compile(
          "\\$2[aby]\\$(0[4-9]|1[0-7])\\$[./A-Za-z0-9]{53}"
              + "|\\$apr1\\$[./A-Za-z0-9]{1,8}\\$[./A-Za-z0-9]{22}"
              + "|\\{SHA}[+/A-Za-z0-9]{27}=");

  private final Map<String, String> hashes;

  /** Checked for an unknown user, who then takes as long to refuse as a known one. */
  private final String decoy;

  private Passwords(Map<String, String> hashes) {
    this.hashes = hashes;
    this.decoy = hashes.values().iterator().next();
  }

  /** A complaint gives the line's number and never its text, which may be a password. */
  public static Passwords parse(String text) {
    Map<String, String> hashes = new LinkedHashMap<>();
    List<String> lines = text.lines().map(String::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      if (line.isEmpty() || line.startsWith("#")) {
        continue;
      }
      String[] parts = line.split(":", 3);
      if (parts.length < 2 || parts[0].isEmpty() || !HASH.matcher(parts[1]).matches()) {
        throw new IllegalArgumentException(
            "line " + (i + 1) + " is not USER:HASH in bcrypt, apr1 or SHA; use htpasswd -B");
      }
      if (parts[0].indexOf('\ufffd') >= 0) {
        throw new IllegalArgumentException(
            "line " + (i + 1) + " is in an unknown code page: save the file as UTF-8");
      }
      if (hashes.put(parts[0], parts[1]) != null) {
        throw new IllegalArgumentException("line " + (i + 1) + " repeats a user");
      }
    }
    if (hashes.isEmpty()) {
      throw new IllegalArgumentException("it lists no user");
    }
    return new Passwords(hashes);
  }

  /** Whether a field's value holds a user's Basic credentials (RFC 7617). Slow by design. */
  boolean accepts(String field) {
    byte[] pair = decoded(field);
    int colon = new String(pair, StandardCharsets.ISO_8859_1).indexOf(':');
    if (colon < 0) {
      return false;
    }
    String hash = hashes.get(new String(pair, 0, colon, StandardCharsets.UTF_8));
    byte[] password = Arrays.copyOfRange(pair, colon + 1, pair.length);
    return matches(hash == null ? decoy : hash, password) && hash != null;
  }

  /** The name in a field that was accepted. Each character stands for one byte. */
  static String userIn(String field) {
    String pair = new String(decoded(field), StandardCharsets.ISO_8859_1);
    return pair.substring(0, pair.indexOf(':'));
  }

  /** Empty unless the field is of the Basic scheme. */
  private static byte[] decoded(String field) {
    try {
      return field.regionMatches(true, 0, "Basic ", 0, "Basic ".length())
          ? Base64.getDecoder().decode(field.substring("Basic ".length()).strip())
          : new byte[0];
    } catch (IllegalArgumentException notBase64) {
      return new byte[0];
    }
  }

  private static boolean matches(String hash, byte[] password) {
    if (hash.startsWith("$2")) {
      // Like htpasswd, it reads the first 72 bytes.
      return BCrypt.verifyer(
              BCrypt.Version.VERSION_2Y, LongPasswordStrategies.truncate(BCrypt.Version.VERSION_2Y))
          .verify(password, hash.getBytes(US_ASCII))
          .verified;
    }
    String computed =
        hash.startsWith("{SHA}")
            ? "{SHA}" + Base64.getEncoder().encodeToString(DigestUtils.sha1(password))
            : Md5Crypt.apr1Crypt(password, hash);
    return MessageDigest.isEqual(computed.getBytes(US_ASCII), hash.getBytes(US_ASCII));
  }
}
