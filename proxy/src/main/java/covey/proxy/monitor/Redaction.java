package covey.proxy.monitor;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Takes out of a URL what could be a credential. */
final class Redaction {
  private static final Pattern USER = Pattern.compile("^([^/?#]*+//)?[^/?#]*@");
  private static final Pattern PARAMETER = Pattern.compile("(?<=[?&;#])([^?&;#=]*+)(=[^&;#]*+)?");
  private static final Pattern ESCAPE = Pattern.compile("%(?:25)?(\\p{XDigit}{2})");
  private static final String SECRET_WORD =
      "token|secret|passw|passphrase|pwd|signature|credential|authoriz|sess|jwt|hmac|saml|ticket"
          + "|(?:api|access|private)key|(?<![a-z])(?:key|sig|auth|pass|code|sid|otp|pin)(?![a-z])";
  private static final Pattern SECRET_NAME = Pattern.compile(SECRET_WORD);

  /** A JSON Web Token, or a URL that has a user or a secret of its own. */
  private static final Pattern SECRET_VALUE =
      Pattern.compile(
          "(?:^|[= +])eyj[\\w-]{8,}+\\.|//[^/@]*+@|(?:" + SECRET_WORD + ")[\\w-]{0,32}+=");

  private static final Pattern HUMP = Pattern.compile("(?<=[a-z])(?=[A-Z])");

  private Redaction() {}

  static String of(String url) {
    return PARAMETER
        .matcher(USER.matcher(url).replaceFirst("$1"))
        .replaceAll(found -> Matcher.quoteReplacement(parameter(found.group(1), found.group(2))));
  }

  private static String parameter(String name, @Nullable String assignment) {
    if (SECRET_VALUE.matcher(decoded(name).toLowerCase(Locale.ROOT)).find()) {
      return "REDACTED";
    }
    if (assignment == null) {
      return name;
    }
    String words = HUMP.matcher(decoded(name)).replaceAll("-").toLowerCase(Locale.ROOT);
    boolean secret =
        SECRET_NAME.matcher(words).find()
            || SECRET_NAME.matcher(decoded(name).toLowerCase(Locale.ROOT)).find()
            || SECRET_VALUE.matcher(decoded(assignment).toLowerCase(Locale.ROOT)).find();
    return name + (secret ? "=REDACTED" : assignment);
  }

  private static String decoded(String text) {
    return ESCAPE
        .matcher(text)
        .replaceAll(
            hex ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(hex.group(1), 16))));
  }
}
