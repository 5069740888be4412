package covey.proxy.downstream;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.NanoTime;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP/1.1 connection that keeps the target from Jetty's URI parser, which under every setting
 * refuses some that origins accept, such as {@code /100%} and {@code /../a}.
 */
final class RawTargetConnection extends HttpConnection {
  private static final Failure TOO_SLOW = new Failure(408, "The request's head came too slowly.");

  /** A head that costs no more than this is part of the connection's own cost. */
  private static final int USUAL_HEAD_COST = 1024;

  private final Executor resumer = this::resume;
  private final Callback nextRequest;
  private String target = "";
  private volatile @Nullable HttpConfiguration forLargeHead;
  private boolean wasGet;
  private int fields;
  private int longestHead;
  private long headCost = USUAL_HEAD_COST;

  RawTargetConnection(HttpConfiguration configuration, Connector connector, EndPoint endPoint) {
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

  /** Holds until the next request. */
  void expectLargeHead() {
    HttpConfiguration raised = new HttpConfiguration(super.getHttpConfiguration());
    raised.setMaxResponseHeaderSize(LargeHeads.RAISED_LIMIT);
    forLargeHead = raised;
  }

  @Override
  public HttpConfiguration getHttpConfiguration() {
    HttpConfiguration raised = forLargeHead;
    return raised == null ? super.getHttpConfiguration() : raised;
  }

  @Override
  protected HttpParser newHttpParser(HttpCompliance compliance) {
    return new FastHeaderParser(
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
      if (getHttpChannel().getRequest() == null
          && !parser.isStart()
          && parser.inHeaderState()
          && countHead()
          && isOutOfMemory()) {
        refuse(BufferBudget.SPENT);
      }
    } else {
      refuse(TOO_SLOW);
    }
  }

  @Override
  protected RequestHandler newRequestHandler() {
    return new RequestHandler() {
      @Override
      public void parsedHeader(HttpField field) {
        fields++;
        super.parsedHeader(field);
      }

      @Override
      public boolean headerComplete() {
        fields = 0; // From here on they count as the request's.
        countHead();
        return super.headerComplete();
      }
    };
  }

  /**
   * Counts a head that is still arriving, and the parser's buffers, which never shrink. Returns
   * whether that is more than before.
   */
  private boolean countHead() {
    longestHead = Math.max(longestHead, getParser().getHeaderLength());
    long cost =
        Math.max(USUAL_HEAD_COST, 3L * longestHead + (long) ClientBuffers.FIELD_BYTES * fields);
    long more = cost - headCost;
    if (more != 0) {
      headCost = cost;
      ClientSocket.of(getEndPoint()).memory().add(more);
    }
    return more > 0;
  }

  private boolean isOutOfMemory() {
    return ClientSocket.of(getEndPoint()).buffers().budget().isSpent();
  }

  private void refuse(Failure why) {
    Runnable close = getEndPoint()::close;
    getEndPoint().write(Callback.from(close), ErrorResponses.encoded(why));
  }

  @Override
  protected HttpStreamOverHTTP1 newHttpStream(String method, String uri, HttpVersion version) {
    target = uri;
    if (forLargeHead != null) {
      forLargeHead = null;
    }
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
