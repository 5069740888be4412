package covey.proxy.downstream;

import covey.cache.BufferBudget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * A client's socket, which spares the kernel work. It sends a buffer's bytes from a file if it is
 * told of one, and that is cheaper. And the selector goes on watching it during an exchange, so
 * that the thread that ends the exchange need not wake the selector to ask for that again.
 */
final class ClientSocket extends SocketChannelEndPoint {
  private static final SendfileCosts COSTS = new SendfileCosts();

  private final ClientBuffers buffers;
  private final BufferBudget.Reservation memory;
  private volatile @Nullable Filed filed;
  private volatile @Nullable InterceptedTunnel tunnel;
  private volatile SelectionKey key;
  private volatile boolean watched;
  private volatile boolean drained;

  private record Filed(ByteBuffer bytes, FileChannel file) {}

  ClientSocket(
      SocketChannel channel,
      ManagedSelector selector,
      SelectionKey key,
      Scheduler scheduler,
      ClientBuffers buffers) {
    super(channel, selector, key, scheduler);
    this.key = key;
    this.buffers = buffers;
    this.memory = buffers.reserve(ClientBuffers.CONNECTION_BYTES);
  }

  /** The socket beneath an end, which may be that of TLS. */
  static ClientSocket of(EndPoint end) {
    return end instanceof EndPoint.Wrapper tls ? of(tls.unwrap()) : (ClientSocket) end;
  }

  static ClientSocket of(Request request) {
    return of(request.getConnectionMetaData().getConnection().getEndPoint());
  }

  /** Says that all further requests come through this tunnel, and counts its TLS. */
  void intercept(InterceptedTunnel opened) {
    tunnel = opened;
    memory.add(ClientBuffers.TLS_BYTES);
  }

  @Nullable InterceptedTunnel tunnel() {
    return tunnel;
  }

  ClientBuffers buffers() {
    return buffers;
  }

  /** What the connection holds until it closes. */
  BufferBudget.Reservation memory() {
    return memory;
  }

  /**
   * Bytes that nobody waits for end the watch, or they would be reported without end. The task that
   * this returns then wakes a reader who has just begun to wait, and so saw the watch still on.
   */
  @Override
  public Runnable onSelected() {
    if (!key.isReadable()) {
      return super.onSelected();
    }
    watched = false;
    drained = false;
    Runnable task = super.onSelected();
    if (isFillInterested()) {
      super.needsFillInterest();
      watched = true;
    }
    return task;
  }

  /**
   * After a read that left nothing, the selector tells of more, and asking before that is waste.
   */
  @Override
  public int fill(ByteBuffer buffer) throws IOException {
    if (drained && watched && isOpen() && !isInputShutdown()) {
      return 0;
    }
    int count = super.fill(buffer);
    drained = buffer.limit() < buffer.capacity();
    return count;
  }

  @Override
  protected void needsFillInterest() {
    if (!watched) {
      super.needsFillInterest();
    }
  }

  @Override
  public void replaceKey(SelectionKey newKey) {
    key = newKey;
    super.replaceKey(newKey);
  }

  /** Says that the file has this very buffer's bytes, at the same positions. */
  void expect(ByteBuffer bytes, FileChannel file) {
    filed = new Filed(bytes, file);
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public boolean flush(ByteBuffer... buffers) throws IOException {
    Filed next = filed;
    int last = buffers.length - 1;
    if (next == null || last < 0 || buffers[last] != next.bytes()) {
      return super.flush(buffers);
    }
    boolean sendfile = COSTS.choosesSendfile(ThreadLocalRandom.current());
    int before = next.bytes().remaining();
    long start = System.nanoTime();
    boolean flushed = sendfile ? flushFromFile(next, buffers) : super.flush(buffers);
    COSTS.record(sendfile, before - next.bytes().remaining(), System.nanoTime() - start);
    if (flushed) {
      filed = null;
    }
    return flushed;
  }

  private boolean flushFromFile(Filed next, ByteBuffer... buffers) throws IOException {
    int last = buffers.length - 1;
    if (last > 0 && !super.flush(Arrays.copyOf(buffers, last))) {
      return false;
    }
    ByteBuffer bytes = next.bytes();
    try {
      long sent = transfer(next.file(), bytes);
      bytes.position(bytes.position() + (int) sent);
      if (sent > 0) {
        notIdle();
      }
    } catch (IOException e) {
      // If the fault was the file's, the buffer will do. If the socket's, it shows again.
      filed = null;
      return super.flush(bytes);
    }
    return !bytes.hasRemaining();
  }

  /**
   * A transfer takes no lock of the socket's. Were that closed meanwhile, the bytes could go to the
   * next client that got its descriptor.
   */
  private synchronized long transfer(FileChannel file, ByteBuffer bytes) throws IOException {
    return file.transferTo(bytes.position(), bytes.remaining(), getChannel());
  }

  @Override
  public synchronized void doClose() {
    memory.close();
    super.doClose();
  }
}
