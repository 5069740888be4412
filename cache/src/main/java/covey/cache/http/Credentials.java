package covey.cache.http;

import covey.cache.message.Headers;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * The request fields by which an origin may know a client. HTTP defines {@code Authorization} and
 * {@code Cookie}. Repositories add their own, such as {@code PRIVATE-TOKEN} and {@code X-Api-Key},
 * which only their names give away.
 */
public final class Credentials {
  private static final List<String> WORDS =
      List.of(
          "auth",
          "token",
          "key",
          "api",
          "secret",
          "session",
          "pass",
          "credential",
          "signature",
          "jwt",
          "bearer",
          "login",
          "identity",
          "assertion",
          "licen",
          "access",
          "cert");

  /** Common clients send these with every request, whoever runs them. */
  private static final Set<String> ANONYMOUS =
      Headers.names(
          "npm-auth-type",
          "npm-session",
          "Docker-Distribution-Api-Version",
          "Sec-Fetch-Storage-Access");

  private Credentials() {}

  public static boolean isField(String name) {
    return name.equalsIgnoreCase("Cookie") || isToken(name);
  }

  public static boolean areIn(Headers request) {
    return request.has("Cookie") || hasToken(request);
  }

  /** Whether there is a credential other than a cookie, which may be a mere tracker. */
  public static boolean hasToken(Headers request) {
    for (int i = 0; i < request.size(); i++) {
      if (isToken(request.name(i))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isToken(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    for (String word : WORDS) {
      if (lower.contains(word)) {
        return !ANONYMOUS.contains(name);
      }
    }
    return false;
  }
}
