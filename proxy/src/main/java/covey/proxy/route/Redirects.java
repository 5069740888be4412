package covey.proxy.route;

import covey.cache.ByteSize;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * When a client is sent to the node that holds its object.
 *
 * @param proxyRedirect whether a client that asks for it gets a 317
 * @param handoffSize the size above which any client of a reverse proxy gets a 307; null if this
 *     node has no public URL
 */
public record Redirects(boolean proxyRedirect, @Nullable ByteSize handoffSize) {
  public static final Redirects NONE = new Redirects(false, null);

  /** A public URL is advertised with its root path. A mere listening address has no path. */
  public static String advertised(URI publicUrl) {
    try {
      Origin origin = Origin.of(publicUrl.getScheme(), publicUrl.getRawAuthority());
      return origin.scheme() + "://" + origin.hostAndPort() + "/";
    } catch (ProxyError refusal) {
      throw new IllegalArgumentException(refusal.getMessage(), refusal);
    }
  }

  static boolean isPublic(String advertised) {
    return advertised.endsWith("/");
  }
}
