package covey.proxy.downstream;

import covey.cache.message.Headers;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.http2.hpack.HpackEncoder;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Request;

/**
 * Raises a connection's limit for a response's head, while it sends one that needs that. Jetty
 * takes a buffer as large as the limit for every head in HTTP/2, and for any over 4 KiB in
 * HTTP/1.1.
 */
final class LargeHeads {
  static final int USUAL_LIMIT = 72 * 1024;

  /** The largest head of an origin as HTTP/2 counts it, and this node's own fields. */
  static final int RAISED_LIMIT = 336 * 1024;

  /** RFC 9113 section 6.5.2. */
  private static final int FIELD_BYTES = 32;

  private static final int OWN_FIELDS_BYTES = 4 * 1024;
  private static final String UNDER_WAY = LargeHeads.class.getName();

  private LargeHeads() {}

  static boolean isLarge(Headers head) {
    long bytes = OWN_FIELDS_BYTES;
    for (int i = 0; i < head.size(); i++) {
      bytes += FIELD_BYTES + head.name(i).length() + head.value(i).length();
    }
    return bytes > USUAL_LIMIT;
  }

  /** Call it before the head is written. */
  static void makeRoom(Request request) {
    ConnectionMetaData client = request.getConnectionMetaData();
    if (client.getConnection() instanceof RawTargetConnection http1) {
      http1.expectLargeHead();
    } else if (client.getConnection() instanceof HTTP2Connection http2) {
      HpackEncoder encoder = http2.getSession().getGenerator().getHpackEncoder();
      // A lower limit is the client's own.
      if (encoder.getMaxHeaderListSize() >= USUAL_LIMIT) {
        count(client, encoder, 1);
        // After a failure the head may still be waiting to be encoded.
        Request.addCompletionListener(
            request, failure -> count(client, encoder, failure == null ? -1 : 0));
      }
    }
  }

  private static void count(ConnectionMetaData client, HpackEncoder encoder, int more) {
    synchronized (encoder) {
      int heads = more + (client.getAttribute(UNDER_WAY) instanceof Integer before ? before : 0);
      client.setAttribute(UNDER_WAY, heads);
      encoder.setMaxHeaderListSize(heads > 0 ? RAISED_LIMIT : USUAL_LIMIT);
    }
  }
}
