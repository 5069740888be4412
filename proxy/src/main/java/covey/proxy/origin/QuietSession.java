package covey.proxy.origin;

import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.util.concurrent.locks.Lock;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.net.NamedEndpoint;
import org.apache.hc.core5.reactor.Command;
import org.apache.hc.core5.reactor.IOEventHandler;
import org.apache.hc.core5.reactor.ProtocolIOSession;
import org.apache.hc.core5.reactor.ssl.SSLBufferMode;
import org.apache.hc.core5.reactor.ssl.SSLSessionInitializer;
import org.apache.hc.core5.reactor.ssl.SSLSessionVerifier;
import org.apache.hc.core5.reactor.ssl.TlsDetails;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/**
 * A socket that keeps from the reactor what it need not hear, since every word wakes it: a wish to
 * read that it knows of, and the wishes to write that an {@link Http1Driver} meets itself.
 */
final class QuietSession implements ProtocolIOSession {
  private final ProtocolIOSession socket;
  private volatile boolean reading;
  private volatile @Nullable Thread writer;
  private @Nullable Command next;
  private boolean wantsToWrite;

  QuietSession(ProtocolIOSession socket) {
    this.socket = socket;
  }

  /** The calling thread will do the writing, starting with this command. */
  void takeOver(Command command) {
    writer = Thread.currentThread();
    next = command;
    wantsToWrite = true;
  }

  boolean wantsToWrite() {
    return wantsToWrite;
  }

  /** Leaves the rest to the reactor. A socket that has closed cancels the command. */
  void handBack() {
    writer = null;
    Command left = next;
    next = null;
    if (left != null) {
      socket.enqueue(left, Command.Priority.NORMAL);
    } else if (wantsToWrite) {
      socket.setEvent(OP_WRITE);
    }
  }

  @Override
  public @Nullable Command poll() {
    Command first = socket.poll();
    if (first == null) {
      first = next;
      next = null;
    }
    return first;
  }

  @Override
  public void setEvent(int operation) {
    if (operation == OP_WRITE && writer == Thread.currentThread()) {
      wantsToWrite = true;
    } else if (operation != OP_READ) {
      socket.setEvent(operation);
    } else if (!reading) {
      reading = true;
      socket.setEvent(OP_READ);
    }
  }

  @Override
  public void clearEvent(int operation) {
    if (operation == OP_WRITE && writer == Thread.currentThread()) {
      wantsToWrite = false;
      return;
    }
    if (operation == OP_READ) {
      reading = false;
    }
    socket.clearEvent(operation);
  }

  @Override
  public IOEventHandler getHandler() {
    return socket.getHandler();
  }

  @Override
  public void upgrade(IOEventHandler handler) {
    socket.upgrade(handler);
  }

  @Override
  public Lock getLock() {
    return socket.getLock();
  }

  @Override
  public void enqueue(Command command, Command.Priority priority) {
    socket.enqueue(command, priority);
  }

  @Override
  public boolean hasCommands() {
    return socket.hasCommands();
  }

  @Override
  public ByteChannel channel() {
    return socket.channel();
  }

  @Override
  public SocketAddress getRemoteAddress() {
    return socket.getRemoteAddress();
  }

  @Override
  public SocketAddress getLocalAddress() {
    return socket.getLocalAddress();
  }

  @Override
  public int getEventMask() {
    return socket.getEventMask();
  }

  @Override
  public void setEventMask(int operations) {
    socket.setEventMask(operations);
  }

  @Override
  public Status getStatus() {
    return socket.getStatus();
  }

  @Override
  public Timeout getSocketTimeout() {
    return socket.getSocketTimeout();
  }

  @Override
  public void setSocketTimeout(Timeout timeout) {
    socket.setSocketTimeout(timeout);
  }

  @Override
  public long getLastReadTime() {
    return socket.getLastReadTime();
  }

  @Override
  public long getLastWriteTime() {
    return socket.getLastWriteTime();
  }

  @Override
  public long getLastEventTime() {
    return socket.getLastEventTime();
  }

  @Override
  public void updateReadTime() {
    socket.updateReadTime();
  }

  @Override
  public void updateWriteTime() {
    socket.updateWriteTime();
  }

  @Override
  public String getId() {
    return socket.getId();
  }

  @Override
  public NamedEndpoint getInitialEndpoint() {
    return socket.getInitialEndpoint();
  }

  @Override
  public TlsDetails getTlsDetails() {
    return socket.getTlsDetails();
  }

  @Override
  public void startTls(
      SSLContext context,
      NamedEndpoint endpoint,
      SSLBufferMode buffers,
      SSLSessionInitializer initializer,
      SSLSessionVerifier verifier,
      Timeout timeout) {
    socket.startTls(context, endpoint, buffers, initializer, verifier, timeout);
  }

  @Override
  public int read(ByteBuffer bytes) throws IOException {
    return socket.read(bytes);
  }

  @Override
  public int write(ByteBuffer bytes) throws IOException {
    return socket.write(bytes);
  }

  @Override
  public boolean isOpen() {
    return socket.isOpen();
  }

  @Override
  public void close() {
    socket.close();
  }

  @Override
  public void close(CloseMode mode) {
    socket.close(mode);
  }
}
