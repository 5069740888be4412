package covey.proxy.downstream;

import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** HTTP/2 to clients. Its requests get the fields that they would have had in HTTP/1.1. */
final class Http2 {
  /** How much of an upload may wait here for the origin. */
  static final int STREAM_WINDOW_BYTES = 512 * 1024;

  private Http2() {}

  static ConnectionFactory overTls(HttpConfiguration http1) {
    return tuned(new HTTP2ServerConnectionFactory(configuration(http1)));
  }

  /** By prior knowledge alone: RFC 9113 section 3.1 has retired {@code Upgrade: h2c}. */
  static ConnectionFactory inClear(HttpConfiguration http1) {
    return tuned(
        new HTTP2CServerConnectionFactory(configuration(http1)) {
          @Override
          public @Nullable Connection upgradeConnection(
              Connector connector,
              EndPoint client,
              MetaData.Request request,
              HttpFields.Mutable out) {
            return request.getMethod().equals("PRI")
                ? super.upgradeConnection(connector, client, request, out)
                : null;
          }
        });
  }

  private static ConnectionFactory tuned(HTTP2ServerConnectionFactory http2) {
    // Without the offer of RFC 8441, a browser opens its WebSockets over HTTP/1.1.
    http2.setConnectProtocolEnabled(false);
    http2.setInitialStreamRecvWindow(STREAM_WINDOW_BYTES);
    http2.addEventListener(
        new Connection.Listener() {
          @Override
          public void onOpened(Connection connection) {
            ClientSocket.of(connection.getEndPoint()).memory().add(ClientBuffers.HTTP2_BYTES);
          }
        });
    return http2;
  }

  private static HttpConfiguration configuration(HttpConfiguration http1) {
    HttpConfiguration http = new HttpConfiguration(http1);
    http.setUriCompliance(UriCompliance.UNSAFE);
    http.addCustomizer((request, responseFields) -> asHttp1(request));
    return http;
  }

  /**
   * Joins the crumbs of {@code Cookie}, and puts the authority in {@code Host} (RFC 9113 8.2.3).
   */
  private static Request asHttp1(Request request) {
    HttpFields sent = request.getHeaders();
    HttpFields.Mutable fields = HttpFields.build(sent);
    List<String> crumbs = sent.getValuesList(HttpHeader.COOKIE);
    if (crumbs.size() > 1) {
      fields.put(HttpHeader.COOKIE, String.join("; ", crumbs));
    }
    String authority = request.getHttpURI().getAuthority();
    if (authority != null) {
      fields.put(HttpHeader.HOST, authority);
    }
    return new Request.Wrapper(request) {
      @Override
      public HttpFields getHeaders() {
        return fields;
      }
    };
  }
}
