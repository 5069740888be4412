package covey.proxy.upstream;

import covey.cache.BufferBudget;
import java.io.IOException;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import javax.net.ssl.SSLEngine;
import org.apache.hc.core5.reactor.IOEventHandler;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.reactor.ProtocolIOSession;
import org.jspecify.annotations.Nullable;

/**
 * A connection that leads to the origin, and speaks no protocol yet.
 *
 * @param early what came through a tunnel along with the parent's answer
 * @param memory is closed by whichever handler sees the connection end
 */
record UpstreamSocket(
    ProtocolIOSession session,
    @Nullable SSLEngine tls,
    ByteBuffer early,
    BufferBudget buffers,
    BufferBudget.Reservation memory) {
  /** The engine, and a record's room for each of three buffers. */
  static final int TLS_BYTES = 64 * 1024;

  /** A megabyte, in reads. */
  private static final int MOST_LAST_READS = 64;

  UpstreamSocket securedBy(SSLEngine engine) {
    return new UpstreamSocket(session, engine, early, buffers, memory);
  }

  UpstreamSocket beginningWith(ByteBuffer bytes) {
    return new UpstreamSocket(session, tls, bytes, buffers, memory);
  }

  boolean isHttp2() {
    return tls != null && "h2".equals(tls.getApplicationProtocol());
  }

  /** Counts what its protocol holds now. */
  void holds(long bytes) {
    memory.resize(bytes + (tls == null ? 0 : TLS_BYTES));
  }

  void speak(IOEventHandler handler) {
    session.upgrade(handler);
    session.setEvent(SelectionKey.OP_READ);
    try {
      handler.connected(session);
    } catch (IOException e) {
      handler.exception(session, e);
    }
  }

  /** Whether the socket itself has failed, and not a protocol on it. */
  static boolean isReset(Exception cause) {
    return cause instanceof SocketException || cause.getClass() == IOException.class;
  }

  /**
   * Reads what had arrived before a socket failed. An origin that refuses an upload answers and
   * closes, and the next write then fails with the answer unread. HttpCore would report only that
   * failure ({@code StockClientTest}).
   *
   * @param failed the session as an event handler is given it, with its TLS
   */
  void readRest(IOSession failed, Exception cause) {
    try {
      for (int i = 0; i < MOST_LAST_READS && isReset(cause) && session.channel().isOpen(); i++) {
        failed.getHandler().inputReady(failed, null);
      }
    } catch (IOException | RuntimeException e) {
      cause.addSuppressed(e);
    }
  }
}
