package covey.proxy.front;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.NanoTime;

/**
 * An HTTP/1.1 connection that keeps the target from Jetty's URI parser, which under every setting
 * refuses some that origins accept, such as {@code /100%} and {@code /../a}.
 */
final class RawConnection extends HttpConnection {
  private static final byte[] TOO_SLOW =
      """
      HTTP/1.1 408 Request Timeout\r
      Connection: close\r
      Content-Type: text/plain\r
      Content-Length: 36\r
      \r
      The request's head came too slowly.
      """
          .getBytes(ISO_8859_1);

  private final Executor resumer = this::resume;
  private final Callback nextRequest;
  private String target = "";
  private boolean wasGet;

  RawConnection(HttpConfiguration configuration, Connector connector, EndPoint endPoint) {
    super(configuration, connector, endPoint);
    nextRequest =
        Callback.from(
            connector.getServer().getInvocationType(),
            this::onFillable,
            this::onFillInterestedFailed);
  }

  String target() {
    return target;
  }

  @Override
  protected HttpParser newHttpParser(HttpCompliance compliance) {
    return new HeadParser(
        (HttpParser.RequestHandler) super.newHttpParser(compliance).getHandler(),
        getHttpConfiguration().getRequestHeaderSize(),
        compliance);
  }

  /** A head that trickles in has a third of the idle timeout to arrive. */
  @Override
  public void onFillable() {
    HttpParser parser = getParser();
    if (parser.isStart()
        || !parser.inHeaderState()
        || NanoTime.millisSince(parser.getBeginNanoTime()) <= getConnector().getIdleTimeout() / 3) {
      super.onFillable();
    } else {
      Runnable close = getEndPoint()::close;
      getEndPoint().write(Callback.from(close), ByteBuffer.wrap(TOO_SLOW));
    }
  }

  @Override
  protected HttpStreamOverHTTP1 newHttpStream(String method, String uri, HttpVersion version) {
    target = uri;
    wasGet = HttpMethod.GET.is(method);
    boolean parsed = HttpMethod.CONNECT.is(method) || version == HttpVersion.HTTP_2;
    return super.newHttpStream(method, parsed ? uri : "/", version);
  }

  @Override
  protected Executor getExecutor() {
    return resumer;
  }

  /**
   * After a response that ended on another thread, Jetty wakes a third to look for the next
   * request, which has seldom come yet. The selector can wait for it as well. After an upload Jetty
   * has a buffer to give back first.
   */
  private void resume(Runnable task) {
    if (task == this && wasGet && getParser().isStart() && isRequestBufferEmpty()) {
      fillInterested(nextRequest);
    } else {
      super.getExecutor().execute(task);
    }
  }
}
