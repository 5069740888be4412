package covey.proxy.downstream;

import covey.cache.message.Headers;
import covey.proxy.route.ProxyError;
import covey.proxy.upstream.RequestBody;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.Trailers;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Invocable;
import org.jspecify.annotations.Nullable;

/**
 * The body of a client's request. Jetty sends {@code 100 Continue} at the first wait for it, which
 * comes only when the origin is ready for it.
 */
public final class ClientBody implements RequestBody {
  private final Request request;
  private final long length;
  private volatile boolean ended;
  private volatile Headers trailers = Headers.EMPTY;
  private long mostBytes = Long.MAX_VALUE;
  private long received;
  private boolean closed;
  private Content.@Nullable Chunk peeked;

  /** What to do when the read that is under way ends; null if none is. */
  private @Nullable Runnable waiter;

  private ClientBody(Request request, long length) {
    this.request = request;
    this.length = length;
    this.ended = length == 0;
  }

  /** Null if the request declares no body. */
  public static @Nullable ClientBody of(Request request) throws ProxyError {
    HttpFields fields = request.getHeaders();
    if (!fields.contains(HttpHeader.TRANSFER_ENCODING)) {
      long length = fields.getLongField(HttpHeader.CONTENT_LENGTH);
      if (length < 0 && request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_2) {
        return undeclared(request);
      }
      return length < 0 ? null : new ClientBody(request, length);
    }
    String codings = String.join(",", fields.getValuesList(HttpHeader.TRANSFER_ENCODING));
    if (!codings.equalsIgnoreCase("chunked")
        || request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_1_0) {
      throw new ProxyError(400, "The only Transfer-Encoding allowed is chunked, in HTTP/1.1.");
    }
    return new ClientBody(request, UNKNOWN_LENGTH);
  }

  /** In HTTP/2 a body needs no field: there is one unless the stream has ended with its head. */
  private static @Nullable ClientBody undeclared(Request request) {
    Content.Chunk first = request.read();
    ClientBody body = new ClientBody(request, UNKNOWN_LENGTH);
    if (first == null || Content.Chunk.isFailure(first)) {
      body.peeked = first;
      return body;
    }
    ByteBuffer bytes = BufferUtil.copy(first.getByteBuffer());
    boolean last = first.isLast();
    first.release();
    body.peeked = Content.Chunk.from(bytes, last);
    return last && !bytes.hasRemaining() ? null : body;
  }

  @Override
  public long length() {
    return length;
  }

  /** Refuses a body that is declared longer, and breaks off one that proves to be. */
  public synchronized void limitTo(long bytes) throws ProxyError {
    mostBytes = bytes;
    if (length > bytes) {
      throw new TooLargeException(bytes).refusal();
    }
  }

  @Override
  public Headers trailers() {
    return trailers;
  }

  @Override
  public boolean ended() {
    return ended;
  }

  @Override
  public synchronized @Nullable ByteBuffer read(Runnable whenMore) throws IOException {
    if (closed) {
      throw new IOException("the client's exchange has ended");
    }
    Content.Chunk chunk = peeked == null ? request.read() : peeked;
    peeked = null;
    if (chunk == null) {
      waiter = whenMore;
      request.demand(Invocable.from(Invocable.InvocationType.NON_BLOCKING, this::readable));
      return null;
    }
    if (Content.Chunk.isFailure(chunk)) {
      throw new IOException(chunk.getFailure());
    }
    ByteBuffer copy = ByteBuffer.allocate(chunk.remaining()).put(chunk.getByteBuffer()).flip();
    if (chunk instanceof Trailers last) {
      trailers = RequestFields.endToEnd(last.getTrailers());
    }
    boolean isLast = chunk.isLast();
    chunk.release();
    received += copy.remaining();
    if (received > mostBytes) {
      throw new TooLargeException(mostBytes);
    }
    ended = isLast;
    return copy;
  }

  private void readable() {
    Runnable action;
    synchronized (this) {
      action = waiter;
      waiter = null;
    }
    if (action != null) {
      action.run();
    }
  }

  /**
   * Allows no further read, and runs the action once none is under way. Jetty would drop a
   * connection whose exchange ends during a read, and the client might lose the response.
   */
  void close(Runnable then) {
    synchronized (this) {
      closed = true;
      if (waiter != null) {
        waiter = then;
        return;
      }
    }
    then.run();
  }
}
