package covey.redirect.client;

import covey.cache.PublicApi;
import java.io.IOException;
import java.net.URI;

/**
 * Fetches through a group of forward or reverse proxies. It is safe for many threads, starts none,
 * and needs no closing.
 *
 * <pre>{@code
 * CoveyClient client = CoveyClient.connect(URI.create("http://127.0.0.1:9090"), Pick.HASH);
 * try (Download file = client.get(URI.create("http://example.com/file"))) {
 *   file.body().transferTo(out);
 * }
 * }</pre>
 */
@PublicApi
public final class CoveyClient {
  /** How a document's proxy is chosen. */
  public enum Pick {
    /** Any proxy, so that even one popular URL loads all alike. */
    RANDOM,
    /** Always the same proxy for a URL. In a forward group that is the URL's home. */
    HASH
  }

  private final Membership membership;
  private final Pick pick;

  CoveyClient(Membership membership, Pick pick) {
    this.membership = membership;
    this.pick = pick;
  }

  /**
   * Learns the group from any member's admin port.
   *
   * @throws IOException if no list of proxies is to be had there
   */
  public static CoveyClient connect(URI admin, Pick pick) throws IOException {
    if (!"http".equals(admin.getScheme()) || admin.getRawAuthority() == null) {
      throw new IllegalArgumentException("'" + admin + "' is not an admin port's http:// URL");
    }
    return new CoveyClient(new Membership(admin, System::nanoTime), pick);
  }

  /**
   * Picks a proxy afresh, and returns once a response has begun, whatever its status.
   *
   * @param url a whole URL; for a reverse group, a path will do
   * @throws IOException if no proxy answers
   * @throws IllegalArgumentException if the group cannot serve a URL of this form
   */
  public Download get(URI url) throws IOException {
    return new ClientCall(membership, pick, null).get(url);
  }
}
