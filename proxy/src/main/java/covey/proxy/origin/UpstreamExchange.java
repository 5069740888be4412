package covey.proxy.origin;

import static java.util.Objects.requireNonNull;

import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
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

  private final ConnectionPool connections;
  private final ConnectionLease lease;
  private final HttpRequest head;
  private final @Nullable Upload upload;
  private final SerializingSink delivery;
  private final Breakage breakage;
  private volatile boolean heard;
  private volatile boolean windowOwed;
  private boolean bodiless;
  private long bytesDue = Response.UNKNOWN_LENGTH;
  private @Nullable ByteBuffer lastBytes;

  /** Told at most once that the exchange failed, and whether the origin had begun to answer. */
  interface Breakage {
    void broken(Exception cause, boolean heard);
  }

  UpstreamExchange(
      ConnectionPool connections,
      ConnectionLease lease,
      HttpRequest head,
      @Nullable RequestBody body,
      SerializingSink delivery,
      Breakage breakage) {
    this.connections = connections;
    this.lease = lease;
    this.head = head;
    this.upload = body == null ? null : new Upload(body, lease);
    this.delivery = delivery;
    this.breakage = breakage;
  }

  void start(@Nullable Upgraded upgraded) {
    lease.execute(
        this,
        StrictResponseParser.context(
            upgraded == null
                ? null
                : (response, session, early) -> {
                  if (lease.end()) {
                    upgraded.switched(endToEnd(response), new Pipe(session, early));
                  }
                }));
  }

  void abort() {
    lease.discard();
  }

  @Override
  public void produceRequest(RequestChannel channel, HttpContext context)
      throws HttpException, IOException {
    channel.sendRequest(
        lease.adapt(head),
        upload == null ? null : new BasicEntityDetails(upload.length(), null),
        context);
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
        delivery.fail(new Failure(400, "The request's body is malformed or cut off."));
      }
    }
  }

  @Override
  public void consumeInformation(HttpResponse response, HttpContext context) {
    heard = true;
    lease.progress();
    delivery.interim(response.getCode(), endToEnd(response));
  }

  @Override
  public void consumeResponse(
      HttpResponse response, @Nullable EntityDetails entity, HttpContext context) {
    heard = true;
    lease.progress();
    bodiless =
        head.getMethod().equals("HEAD") || response.getCode() == 204 || response.getCode() == 304;
    bytesDue = length(response);
    Header keepAlive = response.getFirstHeader("Keep-Alive");
    if (keepAlive != null) {
      lease.heed(keepAlive.getValue());
    }
    delivery.head(new Response(response.getCode(), endToEnd(response), bytesDue));
    if (entity == null) {
      streamEnd(null);
    } else if (bytesDue == Response.UNKNOWN_LENGTH && !bodiless) {
      // The first event of a stream may be long in coming, and its head must not wait for it.
      delivery.write(ByteBuffer.allocate(0), false);
      if (isEventStream(response)) {
        lease.allowSilence(EVENT_STREAM_SILENCE);
        connections.attend(delivery);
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
    Header[] lines = response.getHeaders();
    Headers.Builder headers = new Headers.Builder(lines.length);
    for (Header line : lines) {
      if (!line.getName().equalsIgnoreCase("Content-Length")) {
        headers.add(line.getName(), line.getValue());
      }
    }
    return headers.build().endToEnd();
  }

  @Override
  public void consume(ByteBuffer bytes) {
    lease.progress();
    ByteBuffer copy = ByteBuffer.allocate(bytes.remaining()).put(bytes).flip();
    if (bodiless || !copy.hasRemaining()) {
      return;
    }
    if (bytesDue == Response.UNKNOWN_LENGTH) {
      delivery.write(copy, false);
    } else if (copy.remaining() > bytesDue) {
      failed(new ProtocolException("its body is longer than its Content-Length"));
    } else {
      bytesDue -= copy.remaining();
      if (bytesDue == 0) {
        lastBytes = copy; // The end follows at once, and one write can carry both.
      } else {
        delivery.write(copy, false);
      }
    }
  }

  /** Called when the window runs low. It opens again once the sink has taken what has come. */
  @Override
  public void updateCapacity(CapacityChannel window) {
    if (windowOwed) {
      return;
    }
    windowOwed = true;
    lease.pause();
    delivery.whenDrained(
        () -> {
          lease.resume();
          windowOwed = false;
          try {
            window.update(lease.windowStep());
          } catch (IOException | CancelledKeyException e) {
            failed(e);
          }
        });
  }

  @Override
  public void streamEnd(@Nullable List<? extends Header> trailers) {
    if (!bodiless && bytesDue > 0) {
      failed(new ProtocolException("its body is shorter than its Content-Length"));
      return;
    }
    if (upload == null || upload.isSent()) {
      lease.keep();
    } else {
      lease.discard();
    }
    delivery.write(lastBytes == null ? ByteBuffer.allocate(0) : lastBytes, true);
  }

  @Override
  public void failed(Exception cause) {
    if (lease.discard()) {
      breakage.broken(cause, heard);
    }
  }

  @Override
  public void cancel() {
    failed(new ConnectionClosedException());
  }

  /** Comes last, and means a failure only if the lease is still held. */
  @Override
  public void releaseResources() {
    if (lease.discard()) {
      breakage.broken(new ConnectionClosedException(), heard);
    }
  }
}
