package covey.proxy.upstream;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Tags;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.EntityDetails;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.ProtocolException;
import org.apache.hc.core5.http.impl.BasicEntityDetails;
import org.apache.hc.core5.http.nio.AsyncClientExchangeHandler;
import org.apache.hc.core5.http.nio.CapacityChannel;
import org.apache.hc.core5.http.nio.DataStreamChannel;
import org.apache.hc.core5.http.nio.RequestChannel;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/** One request and its response on one connection. The connection makes one call at a time. */
final class UpstreamExchange implements AsyncClientExchangeHandler {
  private static final Duration EVENT_STREAM_SILENCE = Duration.ofHours(1);

  /** Every hit looks through a head's lines, and clients refuse thousands of them. */
  private static final int MOST_UNFOLDED_LINES = 256;

  private final ConnectionLease lease;
  private final HttpRequest head;
  private final @Nullable Upload upload;
  private final SerializingSink sink;
  private final ReadAhead readAhead;
  private final Listener listener;
  private volatile Progress progress = Progress.UNSENT;
  private int status;
  private boolean bodiless;
  private long bytesDue = Response.UNKNOWN_LENGTH;
  private @Nullable ByteBuffer lastBytes;

  /** How far an exchange has come. */
  enum Progress {
    UNSENT,
    SENT,
    ANSWERED
  }

  interface Listener {
    /** Called at most once. */
    void broken(ConnectionLease lease, Exception cause, Progress progress);

    /** The response is one that may stay silent for long. */
    void isEventStream();
  }

  /** The head must be the one that the lease has adapted. */
  UpstreamExchange(
      ConnectionLease lease,
      HttpRequest head,
      @Nullable RequestBody body,
      SerializingSink sink,
      ReadAhead readAhead,
      Listener listener) {
    this.lease = lease;
    this.head = head;
    this.upload = body == null ? null : new Upload(body, lease);
    this.sink = sink;
    this.readAhead = readAhead;
    this.listener = listener;
  }

  void start(@Nullable Upgraded upgraded) {
    lease.execute(
        this,
        upgraded == null
            ? null
            : (response, socket) -> {
              if (lease.end()) {
                sink.stop();
                upgraded.switched(endToEnd(response), new Pipe(socket));
              }
            });
  }

  @Override
  public void produceRequest(RequestChannel channel, HttpContext context)
      throws HttpException, IOException {
    progress = Progress.SENT;
    lease.sending();
    channel.sendRequest(
        head, upload == null ? null : new BasicEntityDetails(upload.length(), null), context);
  }

  @Override
  public int available() {
    return upload != null && upload.isReady() ? 1 : 0;
  }

  @Override
  public void produce(DataStreamChannel channel) throws IOException {
    try {
      requireNonNull(upload).produce(channel);
    } catch (Upload.BrokenBodyException e) {
      if (lease.discard()) {
        sink.fail(
            e.getCause() instanceof RequestBody.TooLargeException tooLarge
                ? tooLarge.refusal().failure()
                : new Failure(400, "The request's body is malformed or cut off."));
      }
    }
  }

  @Override
  public void consumeInformation(HttpResponse response, HttpContext context) {
    progress = Progress.ANSWERED;
    lease.progress();
    sink.interim(response.getCode(), endToEnd(response));
  }

  @Override
  public void consumeResponse(
      HttpResponse response, @Nullable EntityDetails entity, HttpContext context) {
    progress = Progress.ANSWERED;
    lease.progress();
    status = response.getCode();
    bodiless = head.getMethod().equals("HEAD") || status == 204 || status == 304;
    bytesDue = length(response);
    Header keepAlive = response.getFirstHeader("Keep-Alive");
    if (keepAlive != null) {
      lease.heed(keepAlive.getValue());
    }
    Headers fields = endToEnd(response);
    if (ConnectionLogin.isClaimedBy(fields) && head.containsHeader("Authorization")) {
      lease.loggedIn();
    }
    sink.head(new Response(status, ConnectionLogin.supported(status, fields), bytesDue));
    if (entity == null) {
      streamEnd(null);
    } else if (bytesDue == Response.UNKNOWN_LENGTH && !bodiless) {
      // The first event of a stream may be long in coming, and its head must not wait for it.
      sink.write(ByteBuffer.allocate(0), false);
      if (isEventStream(response)) {
        lease.allowSilence(EVENT_STREAM_SILENCE);
        listener.isEventStream();
      }
    }
  }

  private static boolean isEventStream(HttpResponse response) {
    Header type = response.getFirstHeader("Content-Type");
    return type != null && type.getValue().toLowerCase(Locale.ROOT).startsWith("text/event-stream");
  }

  private static long length(HttpResponse response) {
    if (response.getCode() == 204) {
      return 0;
    }
    Header declared = response.getFirstHeader("Content-Length");
    return declared == null || response.getCode() == 304
        ? Response.UNKNOWN_LENGTH
        : Long.parseLong(declared.getValue());
  }

  private static Headers endToEnd(HttpResponse response) {
    return endToEnd(response.getHeaders());
  }

  private static Headers endToEnd(Header[] lines) {
    Headers.Builder headers = new Headers.Builder(lines.length);
    for (Header line : lines) {
      if (!line.getName().equalsIgnoreCase("Content-Length")) {
        headers.add(line.getName(), line.getValue());
      }
    }
    Headers fields = headers.build().endToEnd();
    return fields.size() > MOST_UNFOLDED_LINES ? Tags.folded(fields) : fields;
  }

  @Override
  public void consume(ByteBuffer bytes) {
    lease.progress();
    if (bodiless || !bytes.hasRemaining()) {
      bytes.position(bytes.limit());
      return;
    }
    if (bytesDue != Response.UNKNOWN_LENGTH && bytes.remaining() > bytesDue) {
      failed(new ProtocolException("its body is longer than its Content-Length"));
      return;
    }
    bytesDue -= bytesDue == Response.UNKNOWN_LENGTH ? 0 : bytes.remaining();
    if (bytesDue == 0) {
      // The end follows at once, and one write can carry both.
      lastBytes = ByteBuffer.allocate(bytes.remaining()).put(bytes).flip();
    } else {
      sink.copy(bytes);
      lease.received(readAhead);
    }
  }

  @Override
  public void updateCapacity(CapacityChannel window) throws IOException {
    lease.windowIsLow(window, readAhead);
  }

  @Override
  public void streamEnd(@Nullable List<? extends Header> trailers) {
    if (!bodiless && bytesDue > 0) {
      failed(new ProtocolException("its body is shorter than its Content-Length"));
      return;
    }
    if (!bodiless && lease.mayBeCut() && !refusesUpload()) {
      failed(new ConnectionClosedException());
      return;
    }
    boolean complete = (upload == null || upload.isSent()) && !lease.endsByClose();
    if (complete ? lease.keep() : lease.discard()) {
      if (trailers != null && !trailers.isEmpty()) {
        sink.trailers(endToEnd(trailers.toArray(Header[]::new)));
      }
      sink.write(lastBytes == null ? ByteBuffer.allocate(0) : lastBytes, true);
    }
  }

  /** An origin that leaves an upload unread cannot close in any other way than by a reset. */
  private boolean refusesUpload() {
    return upload != null && status >= 400;
  }

  @Override
  public void failed(Exception cause) {
    if (UpstreamSocket.isReset(cause) && refusesUpload() && lease.endsByClose()) {
      streamEnd(null);
    } else if (lease.discard()) {
      listener.broken(lease, cause, progress);
    }
  }

  @Override
  public void cancel() {
    failed(new ConnectionClosedException());
  }

  /** Comes last, and means a failure only if the lease is still held. */
  @Override
  public void releaseResources() {
    lease.forgotten();
    if (lease.discard()) {
      listener.broken(lease, new ConnectionClosedException(), progress);
    }
  }
}
