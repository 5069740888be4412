package covey.proxy.upstream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.IntPredicate;
import org.apache.hc.core5.http2.impl.nio.ClientH2IOEventHandler;
import org.apache.hc.core5.http2.impl.nio.ClientH2StreamMultiplexer;
import org.apache.hc.core5.reactor.IOSession;
import org.jspecify.annotations.Nullable;

/** Feeds HttpCore's HTTP/2 through an {@link Http2Input}, from the connection's first byte on. */
final class Http2Events extends ClientH2IOEventHandler {
  private final UpstreamSocket socket;
  private final IntPredicate isOpen;
  private final Http2Input input;
  private final Queue<Integer> aborted = new ConcurrentLinkedQueue<>();
  private final ByteBuffer preface = US_ASCII.encode("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");

  /** What TLS had read already when reading was stopped for the preface. */
  private final List<ByteBuffer> early = new ArrayList<>(0);

  private volatile long droppedBytes;
  private boolean failed;

  Http2Events(UpstreamSocket socket, ClientH2StreamMultiplexer multiplexer, IntPredicate isOpen) {
    super(multiplexer);
    this.socket = socket;
    this.isOpen = isOpen;
    this.input = new Http2Input(bytes -> super.inputReady(socket.session(), bytes), isOpen);
  }

  /** Has HttpCore send the reset of a stream that it was told to abort. Any thread may call it. */
  void reset(int stream) {
    aborted.add(stream);
    socket.session().setEvent(SelectionKey.OP_WRITE);
  }

  long droppedBytes() {
    return droppedBytes;
  }

  @Override
  public void connected(IOSession session) {
    session.setEventMask(SelectionKey.OP_WRITE);
  }

  @Override
  public void inputReady(IOSession session, @Nullable ByteBuffer bytes) throws IOException {
    if (bytes == null) {
      super.inputReady(session, null);
    } else if (preface.hasRemaining()) {
      early.add(ByteBuffer.allocate(bytes.remaining()).put(bytes).flip());
    } else {
      while (bytes.hasRemaining()) {
        input.readFrame(bytes);
        sendResets();
      }
      droppedBytes = input.droppedBytes();
    }
  }

  @Override
  public void outputReady(IOSession session) throws IOException {
    if (preface.hasRemaining()) {
      session.write(preface);
      if (preface.hasRemaining()) {
        return;
      }
      super.connected(session);
      session.setEvent(SelectionKey.OP_READ);
      for (ByteBuffer bytes : early) {
        inputReady(session, bytes);
      }
      early.clear();
    }
    sendResets();
    super.outputReady(session);
    // One that came meanwhile may have asked for a turn that HttpCore has just given up.
    sendResets();
  }

  private void sendResets() throws IOException {
    while (input.isBetweenFrames() && !aborted.isEmpty()) {
      int stream = aborted.remove();
      if (isOpen.test(stream)) {
        input.touch(stream);
      }
    }
  }

  @Override
  public void exception(IOSession session, Exception cause) {
    if (!failed) {
      failed = true;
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
