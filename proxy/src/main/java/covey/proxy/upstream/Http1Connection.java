package covey.proxy.upstream;

import covey.cache.BufferBudget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.util.concurrent.RejectedExecutionException;
import javax.net.ssl.SSLEngine;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.EntityDetails;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.nio.ClientHttp1IOEventHandler;
import org.apache.hc.core5.http.impl.nio.ClientHttp1StreamDuplexerFactory;
import org.apache.hc.core5.http.message.MessageSupport;
import org.apache.hc.core5.http.nio.NHttpMessageParser;
import org.apache.hc.core5.http.nio.SessionInputBuffer;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.apache.hc.core5.http.protocol.HttpProcessorBuilder;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/**
 * HttpCore's HTTP/1.1 on one connection, with what a proxy must add to it. HttpCore takes surplus
 * bytes for the next request's answer, and a body that TLS did not end for a whole one ({@code
 * StockClientTest}).
 */
final class Http1Connection implements NHttpMessageParser<HttpResponse> {
  private static final int LARGE_BUFFER = 16 * 1024;

  /** Slower, for when hundreds of connections are open. TLS would stretch it to a record's size. */
  private static final int SMALL_BUFFER = 4 * 1024;

  /** The most that a connection holds before it has read anything. */
  static final int MOST_OWN_BYTES = ownBytes(LARGE_BUFFER);

  /** A head is held as bytes, as lines and as fields. */
  static final int BYTES_PER_HEAD_BYTE = 6;

  private static final int USUAL_HEAD_BYTES = 2048;
  private static final int MOST_TRAILERS = 100;

  private final Http1Config config;
  private final StrictResponseParser parser;
  private final UpstreamSocket socket;
  private final boolean toParent;
  private @Nullable Takeover takeover;
  private String method = "";
  private boolean asked;
  private boolean endsByClose;
  private boolean wasReset;
  private int largestHead = USUAL_HEAD_BYTES;

  /** Gets the connection after the answer to a CONNECT or a 101. */
  interface Takeover {
    void take(HttpResponse response, UpstreamSocket socket);
  }

  /** Goes with each request, and learns which connection sends it. */
  static final class Context extends HttpCoreContext {
    private final @Nullable Takeover takeover;
    private volatile @Nullable Http1Connection connection;

    /** With a takeover, the connection may stop speaking HTTP after this exchange. */
    Context(@Nullable Takeover takeover) {
      this.takeover = takeover;
    }

    @Nullable Http1Connection connection() {
      return connection;
    }
  }

  private Http1Connection(UpstreamSocket socket, boolean toParent) {
    this.socket = socket;
    this.toParent = toParent;
    BufferBudget buffers = socket.buffers();
    boolean many = buffers.origins().used() > buffers.capacity() / 4 || buffers.isTight();
    config =
        Http1Config.custom()
            .setBufferSize(many && socket.tls() == null ? SMALL_BUFFER : LARGE_BUFFER)
            // Never used up: Http1Lease stops reading, by the memory that is left.
            .setInitialWindowSize(Integer.MAX_VALUE)
            .setMaxLineLength(StrictResponseParser.MOST_HEAD_BYTES)
            .setMaxHeaderCount(MOST_TRAILERS)
            .setWaitForContinueTimeout(Timeout.ofSeconds(1))
            .build();
    parser = new StrictResponseParser(config);
  }

  /** HttpCore's three buffers and its objects, and one piece that may wait for the sink. */
  private static int ownBytes(int bufferSize) {
    return 4 * bufferSize + 4096;
  }

  /** Must be called on the connection's thread. */
  static void start(UpstreamSocket socket, boolean toParent) {
    Http1Connection connection = new Http1Connection(socket, toParent);
    var duplexers =
        new ClientHttp1StreamDuplexerFactory(
            HttpProcessorBuilder.create().add(connection::sending).build(),
            connection.config,
            null,
            null,
            () -> connection,
            HeadWriter::new,
            null);
    socket.holds(ownBytes(connection.config.getBufferSize()));
    socket.speak(connection.new Events(duplexers));
  }

  private void sending(HttpRequest request, @Nullable EntityDetails entity, HttpContext context) {
    Context exchange = (Context) context;
    exchange.connection = this;
    takeover = exchange.takeover;
    method = request.getMethod();
    asked = true;
  }

  @Override
  public @Nullable HttpResponse parse(SessionInputBuffer input, boolean endOfStream)
      throws IOException, HttpException {
    if (!asked && input.hasData()) {
      throw new ConnectionClosedException("the origin sent bytes that nobody asked for");
    }
    HttpResponse response = parser.parse(input, endOfStream);
    count(parser.headBytes() + (response == null ? input.length() : 0));
    if (response == null) {
      return null;
    }
    int status = response.getCode();
    if (takeover != null && (method.equals("CONNECT") ? status >= 200 : status == 101)) {
      ByteBuffer early = ByteBuffer.allocate(input.length());
      input.read(early);
      takeover.take(response, socket.beginningWith(early.flip()));
      return null;
    }
    if (toParent && status == 407) {
      throw new Parent.RefusedException(status);
    }
    StrictResponseParser.check(response);
    asked = status < 200;
    endsByClose =
        MessageSupport.canResponseHaveBody(method, response)
            && !response.containsHeader("Content-Length")
            && !response.containsHeader("Transfer-Encoding");
    return response;
  }

  /** The buffers that a large head has stretched stay so for as long as the connection lasts. */
  private void count(int headBytes) {
    if (headBytes > largestHead) {
      if (socket.buffers().isSpent()) {
        throw new RejectedExecutionException(
            "This proxy has no memory left for so large a header (buffer-memory).");
      }
      largestHead = headBytes;
      socket.holds(ownBytes(config.getBufferSize()) + (long) BYTES_PER_HEAD_BYTE * headBytes);
    }
  }

  @Override
  public void reset() {
    parser.reset();
  }

  boolean endsByClose() {
    return endsByClose;
  }

  /**
   * Whether a body that only the connection's end delimits may be incomplete: after a reset, or
   * without TLS's closure alert (RFC 9112 sections 8 and 9.8).
   */
  boolean mayBeCut() {
    SSLEngine tls = socket.tls();
    return endsByClose && (wasReset || (tls != null && !tls.isInboundDone()));
  }

  void stopReading() {
    socket.session().clearEvent(SelectionKey.OP_READ);
  }

  void resumeReading() {
    socket.session().setEvent(SelectionKey.OP_READ);
  }

  private final class Events extends ClientHttp1IOEventHandler {
    Events(ClientHttp1StreamDuplexerFactory duplexers) {
      super(duplexers.create(socket.session()));
    }

    @Override
    public void outputReady(IOSession session) throws IOException {
      if (!asked && session.hasCommands()) {
        // Bytes that have come unasked must not pass for the answer.
        session.getHandler().inputReady(session, null);
      }
      super.outputReady(session);
    }

    @Override
    public void exception(IOSession session, Exception cause) {
      if (UpstreamSocket.isReset(cause) && !wasReset) {
        wasReset = true;
        socket.readRest(session, cause);
      }
      super.exception(session, cause);
    }

    @Override
    public void disconnected(IOSession session) {
      socket.memory().close();
      super.disconnected(session);
    }
  }
}
