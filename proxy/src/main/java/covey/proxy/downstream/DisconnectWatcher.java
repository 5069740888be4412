package covey.proxy.downstream;

import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Notices that a client has hung up while nothing is written to it. Jetty does not read an HTTP/1.1
 * connection during an exchange, so this looks at it, and takes no byte of a next request.
 */
final class DisconnectWatcher {
  private static final Duration BETWEEN_LOOKS = Duration.ofSeconds(1);

  private final Request request;
  private final BooleanSupplier bodyRead;
  private final Runnable left;
  private boolean stopped;

  /** The action runs at most once. */
  DisconnectWatcher(Request request, BooleanSupplier bodyRead, Runnable left) {
    this.request = request;
    this.bodyRead = bodyRead;
    this.left = left;
  }

  void watch() {
    if (request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_2) {
      request.addFailureListener(
          reset -> {
            if (stop()) {
              left.run();
            }
          });
    } else {
      lookLater(
          request.getComponents().getScheduler(),
          request.getConnectionMetaData().getConnection().getEndPoint());
    }
  }

  /** Must come before the exchange ends. Returns whether the watch was still on. */
  synchronized boolean stop() {
    boolean first = !stopped;
    stopped = true;
    return first;
  }

  private void lookLater(Scheduler scheduler, EndPoint client) {
    scheduler.schedule(
        () -> {
          synchronized (this) {
            if (stopped) {
              return;
            }
            stopped = bodyRead.getAsBoolean() && hasEnded(client);
            if (!stopped) {
              lookLater(scheduler, client);
              return;
            }
          }
          left.run();
        },
        BETWEEN_LOOKS);
  }

  private static boolean hasEnded(EndPoint client) {
    try {
      if (!(client.getTransport() instanceof SocketChannel socket)) {
        return client.fill(BufferUtil.allocate(0)) < 0; // TLS keeps what it decrypts.
      }
      try (Selector selector = Selector.open()) {
        socket.register(selector, SelectionKey.OP_READ);
        return selector.selectNow() > 0 && socket.socket().getInputStream().available() == 0;
      }
    } catch (IOException e) {
      return !client.isOpen() || client.isInputShutdown();
    }
  }
}
