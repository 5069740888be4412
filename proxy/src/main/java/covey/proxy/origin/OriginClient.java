package covey.proxy.origin;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.route.Origin;
import covey.proxy.route.Route;
import java.time.Duration;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.message.BasicHttpRequest;
import org.jspecify.annotations.Nullable;

/**
 * Asks origins. It uses HttpClient's connections without its chain of user-agent behaviour, so
 * nothing is followed, remembered, decoded or added.
 */
public final class OriginClient implements AutoCloseable {
  private static final Set<String> OWN_FIELDS =
      Headers.names("Host", "Via", "Content-Length", "Transfer-Encoding");

  private final ConnectionPool connections;
  private final Dialer dialer;

  /** The TLS context is asked for off the request path, and only for an https origin. */
  public OriginClient(
      Resolver resolver,
      Duration connectTimeout,
      Duration originTimeout,
      Supplier<SSLContext> tls,
      @Nullable Parent parent) {
    this.dialer = new Dialer(resolver, connectTimeout, tls, parent);
    this.connections = new ConnectionPool(dialer, connectTimeout, originTimeout);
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
    long forwards = MaxForwards.of(request);
    if (forwards == 0) {
      MaxForwards.answer(request, route.target(), sink);
      return () -> {};
    }
    HttpRequest head;
    Parent parent = dialer.relay(route.origin(), Dialer.Use.REQUESTS);
    if (parent == null) {
      head = head(route, route.target(), request, hop, body);
    } else {
      String path = route.target().equals("*") ? "" : route.target();
      head = head(route, route.origin().url() + path, request, hop, body);
      parent.authorize(head);
    }
    if (forwards != MaxForwards.UNLIMITED) {
      head.setHeader(MaxForwards.FIELD, forwards - 1);
    }
    UpstreamCall fetch = new UpstreamCall(connections, route.origin(), head, body, null, sink);
    fetch.start();
    return fetch;
  }

  /** Asks for a WebSocket. Any answer but a 101 goes to the sink, as a failure does. */
  public void upgrade(Route route, Headers headers, String hop, Upgraded upgraded, Sink sink) {
    HttpRequest head =
        head(route, route.target(), Request.get(route.origin().url()).with(headers), hop, null);
    head.setHeader("Connection", "Upgrade");
    head.setHeader("Upgrade", "websocket");
    new UpstreamCall(connections, route.origin(), head, null, upgraded, sink).start();
  }

  /** Opens a connection for a client's own bytes, and makes one of the two calls. */
  public void tunnel(Origin end, Consumer<Pipe> opened, Consumer<Failure> failed) {
    dialer.dial(
        end,
        Dialer.Use.TUNNEL,
        open -> opened.accept(new Pipe(open.session(), open.early())),
        cause -> failed.accept(Failures.connecting(end.hostAndPort(), cause)));
  }

  private static HttpRequest head(
      Route route, String target, Request request, String hop, @Nullable RequestBody body) {
    // This constructor alone leaves the target unparsed.
    HttpRequest head = new BasicHttpRequest(request.method(), null, null, target);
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
    dialer.close();
  }
}
