package covey.proxy.downstream;

import covey.cache.message.Headers;
import covey.proxy.route.OriginTarget;
import covey.proxy.upstream.OriginClient;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** WebSocket (RFC 6455): the handshake goes to the origin, past the cache. */
public final class WebSockets {
  private WebSockets() {}

  /** Whether the request opens a WebSocket. */
  public static boolean isUpgrade(Request request) {
    return request.getHeaders().contains(HttpHeader.UPGRADE, "websocket")
        && request.getHeaders().contains(HttpHeader.CONNECTION, "upgrade")
        && request.getMethod().equals("GET")
        && request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_1_1
        && request.getLength() <= 0
        && !request.getHeaders().contains(HttpHeader.TRANSFER_ENCODING);
  }

  /**
   * Answers a request for which {@link #isUpgrade} holds, without blocking.
   *
   * @param headers the end-to-end fields to send, as for {@link OriginClient#fetch}
   * @param hop this node's member of {@code Via}
   */
  public static void open(
      OriginClient origins,
      OriginTarget route,
      Headers headers,
      String hop,
      ResponseWriter client) {
    Response response = client.response();
    Callback callback = client.callback();
    ResponseFields fields = client.fields();
    origins.upgrade(
        route,
        headers,
        hop,
        (answer, pipe) -> {
          response.setStatus(101);
          response
              .getHeaders()
              .add(fields.interim(answer))
              .put(HttpHeader.CONNECTION, "Upgrade")
              .put(HttpHeader.UPGRADE, "websocket");
          Splice.begin(response, callback, pipe);
        },
        // A refused handshake is no response of the cache, so this writer reports to nobody.
        new ResponseWriter(response, callback, fields));
  }
}
