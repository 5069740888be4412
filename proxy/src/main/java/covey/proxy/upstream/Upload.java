package covey.proxy.upstream;

import covey.cache.message.Headers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.hc.core5.http.message.BasicHeader;
import org.apache.hc.core5.http.nio.DataStreamChannel;
import org.jspecify.annotations.Nullable;

/** Moves a request's body to the origin, reading no more of it than the origin has taken. */
final class Upload {
  /** After so many writes, the thread's other connections get their turn. */
  private static final int WRITES_PER_TURN = 32;

  private final RequestBody body;
  private final ConnectionLease lease;
  private ByteBuffer unsent = ByteBuffer.allocate(0);
  private volatile boolean starved;
  private boolean sent;

  /** The client is at fault, not the origin. */
  static final class BrokenBodyException extends Exception {
    private static final long serialVersionUID = 1;

    BrokenBodyException(IOException cause) {
      super(cause);
    }
  }

  Upload(RequestBody body, ConnectionLease lease) {
    this.body = body;
    this.lease = lease;
  }

  long length() {
    return body.length();
  }

  boolean isReady() {
    return !starved && !sent && !lease.isEnded();
  }

  boolean isSent() {
    return sent;
  }

  void produce(DataStreamChannel channel) throws IOException, BrokenBodyException {
    int writes = 0;
    while (isReady()) {
      if (unsent.hasRemaining()) {
        if (++writes > WRITES_PER_TURN || channel.write(unsent) == 0) {
          channel.requestOutput();
          return;
        }
        lease.progress();
      } else if (body.ended()) {
        sent = true;
        channel.endStream(trailers());
      } else {
        read(channel);
      }
    }
  }

  private @Nullable List<BasicHeader> trailers() {
    Headers fields = body.trailers();
    return fields.size() == 0
        ? null
        : IntStream.range(0, fields.size())
            .mapToObj(i -> new BasicHeader(fields.name(i), fields.value(i)))
            .toList();
  }

  private void read(DataStreamChannel channel) throws BrokenBodyException {
    // Set beforehand, since more may come on another thread before the read returns.
    starved = true;
    lease.pause();
    ByteBuffer next;
    try {
      next =
          body.read(
              () -> {
                fed();
                channel.requestOutput();
              });
    } catch (IOException e) {
      throw new BrokenBodyException(e);
    }
    if (next != null) {
      unsent = next;
      fed();
    }
  }

  private void fed() {
    lease.resume();
    starved = false;
  }
}
