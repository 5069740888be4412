package covey.redirect.client;

import java.net.URI;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;

/** The URLs that a group can be asked for. */
final class Urls {
  private Urls() {}

  /** Spelled as a forward proxy's key is. Throws if the group cannot serve it. */
  static URI checked(URI given, boolean forward) {
    URI url = URI.create(given.toASCIIString());
    if (!forward && !url.isAbsolute() && url.getRawAuthority() == null) {
      if (url.toString().startsWith("/")) {
        return URI.create(target(url));
      }
    }
    String scheme = Objects.requireNonNullElse(url.getScheme(), "").toLowerCase(Locale.ROOT);
    String authority = url.getRawAuthority();
    if (authority == null || !scheme.matches(forward ? "https?" : "http")) {
      String wanted = forward ? "an http:// or https:// URL" : "a path or an http:// URL";
      throw new IllegalArgumentException("'" + given + "' is not " + wanted);
    }
    if (authority.contains("@")) {
      throw new IllegalArgumentException("a URL cannot have a user name");
    }
    String defaultPort = scheme.equals("http") ? ":(80)?$" : ":(443)?$";
    String site = authority.toLowerCase(Locale.ROOT).replaceFirst(defaultPort, "");
    return URI.create(scheme + "://" + site + target(url));
  }

  /** Where a {@code Location} leads; empty if the group cannot go there, or it leaves TLS. */
  static Optional<URI> redirect(URI from, String location, boolean forward) {
    try {
      return Optional.of(checked(resolve(from, URI.create(location)), forward))
          .filter(next -> isSecure(next) || !isSecure(from));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** {@link URI#resolve} drops the last segment for a bare query, against RFC 3986 section 5.2. */
  static URI resolve(URI base, URI reference) {
    return reference.toString().startsWith("?")
        ? base.resolve(base.getRawPath() + reference)
        : base.resolve(reference);
  }

  static boolean isSecure(URI url) {
    return "https".equals(url.getScheme());
  }

  static String target(URI url) {
    String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
    return url.getRawQuery() == null ? path : path + "?" + url.getRawQuery();
  }
}
