package covey.proxy.origin;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.hc.core5.http.impl.nio.ClientHttp1IOEventHandler;
import org.apache.hc.core5.http.impl.nio.ClientHttp1StreamDuplexer;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.reactor.Command;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/**
 * Drives a connection without TLS so that a request leaves on the thread that made it. The reactor
 * would have to be woken, and told twice what to watch. It and the senders take turns, and a sender
 * that finds the turn taken leaves its request to whoever has it.
 */
final class Http1Driver extends ClientHttp1IOEventHandler {
  /** One to start the exchange and one to flush it. A body that needs more is the reactor's. */
  private static final int MOST_WRITES = 2;

  private final QuietSession session;
  private final ReentrantLock turn = new ReentrantLock();
  private final AtomicReference<@Nullable Command> waiting = new AtomicReference<>();

  private interface Event<E extends Exception> {
    void handle() throws E;
  }

  Http1Driver(QuietSession session, ClientHttp1StreamDuplexer duplexer) {
    super(duplexer);
    this.session = session;
  }

  /** Only the holder of the connection's lease calls this, so no other request is waiting. */
  void send(Command exchange) {
    waiting.set(exchange);
    sendWaiting();
  }

  private void sendWaiting() {
    while (waiting.get() != null && !turn.isHeldByCurrentThread() && turn.tryLock()) {
      try {
        Command exchange = waiting.getAndSet(null);
        if (exchange != null) {
          write(exchange);
        }
      } finally {
        turn.unlock();
      }
    }
  }

  private void write(Command exchange) {
    try {
      // Bytes that have come unasked must not pass for the answer.
      super.inputReady(session, null);
      session.takeOver(exchange);
      for (int i = 0; i < MOST_WRITES && session.wantsToWrite(); i++) {
        super.outputReady(session);
      }
      session.handBack();
    } catch (IOException | RuntimeException e) {
      super.exception(session, e);
      session.close(CloseMode.IMMEDIATE);
      exchange.cancel();
    }
  }

  private <E extends Exception> void inTurn(Event<E> event) throws E {
    turn.lock();
    try {
      event.handle();
    } finally {
      turn.unlock();
      sendWaiting();
    }
  }

  @Override
  public void inputReady(IOSession same, @Nullable ByteBuffer bytes) throws IOException {
    inTurn(() -> super.inputReady(same, bytes));
  }

  @Override
  public void outputReady(IOSession same) throws IOException {
    inTurn(() -> super.outputReady(same));
  }

  @Override
  public void timeout(IOSession same, Timeout passed) throws IOException {
    inTurn(() -> super.timeout(same, passed));
  }

  @Override
  public void exception(IOSession same, Exception cause) {
    inTurn(() -> super.exception(same, cause));
  }

  @Override
  public void disconnected(IOSession same) {
    inTurn(() -> super.disconnected(same));
  }
}
