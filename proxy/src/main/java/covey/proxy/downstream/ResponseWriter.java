package covey.proxy.downstream;

import covey.cache.message.CacheStatus;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Sink;
import covey.proxy.route.ProxyError;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.NetworkChannel;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes one response to a client. It is its own write callback, so a write allocates nothing. */
public final class ResponseWriter implements Sink, Callback {
  private static final Logger LOG = LoggerFactory.getLogger(ResponseWriter.class);
  private static final int MOST_INTERIMS = 16;
  private static final long UNKNOWN_LENGTH = covey.cache.message.Response.UNKNOWN_LENGTH;
  private static final HttpField CHUNKED = new HttpField(HttpHeader.TRANSFER_ENCODING, "chunked");

  /** Hears how a response fares. */
  public interface Listener {
    /** The head is about to be sent. */
    default void began(CacheStatus outcome) {}

    default void sent(int bytes) {}

    /** A response that had begun was cut short, and not by its client. */
    default void brokeOff() {}

    /** The client has left before its response began. */
    default void abandoned() {}
  }

  private static final Listener NOBODY = new Listener() {};

  private final Response response;
  private final Callback exchange;
  private final ResponseFields fields;
  private @Nullable ClientBody body;
  private Listener listener = NOBODY;
  private int writing;

  /** Numbers the writes that have ended, and frees what the one under way was counted with. */
  private int written;

  private @Nullable Runnable release;
  private @Nullable CompletableFuture<?> interims;
  private int interimCount;
  private covey.cache.message.@Nullable Response unsentHead;
  private volatile @Nullable HttpFields trailers;
  private Headers errorFields = Headers.EMPTY;
  private Set<String> settled = Set.of();
  private Done done = Done.IGNORED;
  private boolean last;
  private volatile boolean over;
  private volatile @Nullable DisconnectWatcher disconnects;
  private volatile boolean gone;
  private volatile Cancellable source = Cancellable.NOTHING;

  /** The callback is completed when the response has been sent, or broken off. */
  public ResponseWriter(Response response, Callback exchange, ResponseFields fields) {
    this.response = response;
    this.exchange = exchange;
    this.fields = fields;
  }

  /** Call it before the response begins. */
  public void reportTo(Listener listener) {
    this.listener = listener;
  }

  /**
   * Opens the request's body, before the response begins. The writer closes it with the exchange.
   * Null if the request declares none.
   */
  public @Nullable ClientBody openBody() throws ProxyError {
    body = ClientBody.of(request());
    return body;
  }

  /**
   * Makes a loader whose request is cancelled if the client leaves. It is for a request whose
   * answer serves this client alone.
   */
  public Loader cancelOnDisconnect(Loader loader) {
    watch();
    return (request, sink) -> {
      Cancellable loading = loader.load(request, sink);
      source = loading;
      if (gone) {
        loading.cancel();
      }
      return loading;
    };
  }

  public Request request() {
    return response.getRequest();
  }

  /** For a caller that answers without this writer, and then completes the {@link #callback}. */
  public Response response() {
    return response;
  }

  public Callback callback() {
    return exchange;
  }

  ResponseFields fields() {
    return fields;
  }

  /** Has the connection end once this response, and any others under way on it, have been sent. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for the end.
  public void closeConnection() {
    if (client().getConnection() instanceof HTTP2Connection http2) {
      http2.getSession().shutdown();
    } else {
      response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
    }
  }

  /** Sends the client elsewhere, in place of any other response. */
  public void redirect(int status, String location) {
    response.setStatus(status);
    response
        .getHeaders()
        .put(HttpHeader.DATE, ErrorResponses.now())
        .put(HttpHeader.LOCATION, location)
        .put(HttpHeader.CACHE_CONTROL, "no-store");
    response.write(true, BufferUtil.EMPTY_BUFFER, exchange);
  }

  private void watch() {
    if (disconnects == null) {
      DisconnectWatcher watching =
          new DisconnectWatcher(
              response.getRequest(), () -> body == null || body.ended(), this::left);
      disconnects = watching;
      watching.watch();
    }
  }

  private void left() {
    gone = true;
    over = true;
    if (!response.isCommitted()) {
      listener.abandoned();
    }
    source.cancel();
    breakOff(new EofException("the client has left"));
  }

  /** Whether the exchange is still to be ended, as it is unless the client's leaving did that. */
  private boolean stopWatching() {
    DisconnectWatcher watching = disconnects;
    return watching == null || watching.stop();
  }

  @Override
  public void interim(int status, Headers headers) {
    if (over || isHttp10() || ++interimCount > MOST_INTERIMS || LargeHeads.isLarge(headers)) {
      return;
    }
    CompletableFuture<?> earlier =
        interims == null ? CompletableFuture.completedFuture(null) : interims;
    interims = earlier.thenCompose(sent -> response.writeInterim(status, fields.interim(headers)));
  }

  @Override
  public void head(covey.cache.message.Response head) {
    unsentHead = head;
  }

  @Override
  public void alsoIn(FileChannel file, ByteBuffer bytes) {
    if (client().getConnection() instanceof RawTargetConnection http1
        && http1.getEndPoint() instanceof ClientSocket plain) {
      plain.expect(bytes, file);
    }
  }

  @Override
  public void trailers(Headers trailers) {
    this.trailers = ResponseFields.verbatim(trailers);
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    if (over) {
      done.done(false);
      return;
    }
    this.done = done;
    this.last = last;
    writing = bytes.remaining();
    if (!last && !bytes.hasRemaining()) {
      watch(); // A stream may now stay silent for long.
    }
    if (interims == null) {
      send(bytes);
    } else {
      afterInterims(() -> send(bytes));
    }
  }

  private void send(ByteBuffer bytes) {
    covey.cache.message.Response head = unsentHead;
    unsentHead = null;
    int earlier = written;
    if (head != null && !prepare(head) && last) {
      // Jetty would take a first write that is also the last as proof that the length is 0.
      Callback then = Callback.from(InvocationType.NON_BLOCKING, () -> send(bytes), this::failed);
      response.write(false, BufferUtil.EMPTY_BUFFER, then);
    } else {
      response.write(last, bytes, this);
    }
    countIfWaiting(earlier, bytes, head);
  }

  /** A write that ends at once, as most do, is not counted. */
  private synchronized void countIfWaiting(
      int earlier, ByteBuffer bytes, covey.cache.message.@Nullable Response head) {
    if (written == earlier && release == null) {
      long headBytes = head == null ? 0 : ClientBuffers.costOf(head.headers());
      release = ClientBuffers.of(request()).hold(request(), bytes, headBytes);
    }
  }

  private synchronized void writeEnded() {
    written++;
    if (release != null) {
      release.run();
      release = null;
    }
  }

  /** Returns whether the length is declared, or else follows from the bytes to be written. */
  private boolean prepare(covey.cache.message.Response head) {
    boolean noContent = head.status() == 204 || head.status() == 304;
    long length = noContent ? UNKNOWN_LENGTH : head.length();
    response.setStatus(head.status());
    listener.began(head.outcome());
    if (LargeHeads.isLarge(head.headers())) {
      LargeHeads.makeRoom(request());
    }
    HttpFields.Mutable out = response.getHeaders();
    List<HttpField> lines = fields.of(head, length, settled);
    for (int i = 0; i < lines.size(); i++) {
      out.add(lines.get(i));
    }
    closeIfUnread();
    // In HTTP/1.1 only chunks can be followed by trailers.
    boolean framed =
        client().getHttpVersion() == HttpVersion.HTTP_2
            || (length == UNKNOWN_LENGTH && !isHttp10());
    if (head.outcome().source() == CacheStatus.Source.ORIGIN
        && framed
        && !noContent
        && (!last || trailers != null)) {
      response.setTrailersSupplier(() -> trailers);
    }
    if (length != UNKNOWN_LENGTH) {
      return true;
    }
    boolean bodiless = noContent || response.getRequest().getMethod().equals("HEAD");
    if (!bodiless && !last && client().getHttpVersion() == HttpVersion.HTTP_1_1) {
      out.add(CHUNKED); // Even on a connection that will close, where a break would not show.
    }
    return !bodiless;
  }

  private void closeIfUnread() {
    if (body != null && !body.ended()) {
      response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
    }
  }

  /** Names the fields that a rule has settled, to which the node adds nothing of its own. */
  public void leaveAlone(Set<String> names) {
    settled = names;
  }

  /** Gives more fields to the answer that a following {@link #fail} makes. */
  public void addToError(Headers more) {
    errorFields = more;
  }

  @Override
  public void fail(Failure failure) {
    if (!over) {
      over = true;
      afterInterims(() -> refuseOrAbort(failure));
    }
  }

  private void refuseOrAbort(Failure failure) {
    if (response.isCommitted()) {
      listener.brokeOff();
      abort(new EofException(failure.cause()));
    } else {
      closeIfUnread();
      response.getHeaders().add(ResponseFields.verbatim(errorFields));
      ErrorResponses.answer(
          response, failure, Callback.from(InvocationType.NON_BLOCKING, this::finish, this::abort));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The action reports through its own callback.
  private void afterInterims(Runnable action) {
    CompletableFuture<?> pending = interims;
    interims = null;
    if (pending == null) {
      action.run();
    } else {
      pending.whenComplete((sent, failure) -> action.run());
    }
  }

  @Override
  public void succeeded() {
    writeEnded();
    Done waiting = done;
    listener.sent(writing);
    if (last) {
      over = true;
      finish();
    }
    waiting.done(true);
  }

  @Override
  public void failed(Throwable cause) {
    writeEnded();
    over = true;
    abort(cause);
    done.done(false);
  }

  @Override
  public InvocationType getInvocationType() {
    return InvocationType.NON_BLOCKING;
  }

  private void finish() {
    if (!stopWatching()) {
      return;
    }
    if (body == null) {
      exchange.succeeded();
    } else {
      body.close(exchange::succeeded);
    }
  }

  private void abort(Throwable cause) {
    if (stopWatching()) {
      breakOff(cause);
    }
  }

  /** HTTP/1.0 has no chunks, so only a reset can tell its client that the body is not whole. */
  private void breakOff(Throwable cause) {
    if (body != null) {
      body.close(() -> {});
    }
    if (isHttp10()
        && client().getConnection().getEndPoint().getTransport() instanceof NetworkChannel socket) {
      try {
        socket.setOption(StandardSocketOptions.SO_LINGER, 0);
      } catch (IOException e) {
        LOG.debug("The client has already gone", e);
      }
    }
    exchange.failed(cause);
  }

  private boolean isHttp10() {
    return client().getHttpVersion() == HttpVersion.HTTP_1_0;
  }

  private ConnectionMetaData client() {
    return response.getRequest().getConnectionMetaData();
  }
}
