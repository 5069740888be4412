package covey.proxy.origin;

import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.route.Route;
import java.time.Duration;
import java.util.Set;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.message.BasicHttpRequest;
import org.apache.hc.core5.ssl.SSLContexts;
import org.jspecify.annotations.Nullable;

/**
 * Asks origins. It uses HttpClient's connections without its chain of user-agent behaviour, so
 * nothing is followed, remembered, decoded or added.
 */
public final class OriginClient implements AutoCloseable {
  private static final Set<String> OWN_FIELDS =
      Headers.names("Host", "Via", "Content-Length", "Transfer-Encoding");

  private final Connections connections;
  private final Duration originTimeout;

  /** Trusts the certificates that the JVM does. */
  public OriginClient(Resolver resolver, Duration connectTimeout, Duration originTimeout) {
    this(resolver, connectTimeout, originTimeout, SSLContexts.createSystemDefault());
  }

  OriginClient(Resolver resolver, Duration connectTimeout, Duration originTimeout, SSLContext tls) {
    this.connections = new Connections(resolver, connectTimeout, tls);
    this.originTimeout = originTimeout;
  }

  /**
   * Does what {@link Loader#load} promises. A {@code Host} among the request's fields replaces the
   * origin's own, though TLS still verifies the origin's name. A sink that is a {@link Fallback}
   * learns of a failure in which nothing was sent.
   *
   * @param hop this node's member of {@code Via}
   */
  public Cancellable fetch(
      Route route, Request request, String hop, @Nullable RequestBody body, Sink sink) {
    HttpRequest head = head(route, request, hop, body);
    Fetch fetch = new Fetch(connections, route.origin(), head, body, originTimeout, sink);
    fetch.start();
    return fetch;
  }

  private static HttpRequest head(
      Route route, Request request, String hop, @Nullable RequestBody body) {
    // This constructor alone leaves the target unparsed.
    HttpRequest head = new BasicHttpRequest(request.method(), null, null, route.target());
    Headers headers = request.headers();
    String host = headers.first("Host");
    head.addHeader("Host", host == null ? route.origin().authority() : host);
    for (int i = 0; i < headers.size(); i++) {
      if (!OWN_FIELDS.contains(headers.name(i))) {
        head.addHeader(headers.name(i), headers.value(i));
      }
    }
    String earlier = headers.joined("Via");
    head.addHeader("Via", earlier == null ? hop : earlier + ", " + hop);
    if (body == null || body.length() == 0) {
      head.removeHeaders("Expect");
    }
    if (body != null && body.length() == RequestBody.UNKNOWN_LENGTH) {
      head.addHeader("Transfer-Encoding", "chunked");
    } else if (body != null) {
      head.addHeader("Content-Length", Long.toString(body.length()));
    }
    return head;
  }

  @Override
  public void close() {
    connections.close();
  }
}
