package covey.proxy.downstream;

import covey.cache.message.Failure;
import covey.proxy.route.Origin;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Pipe;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * Finds out by its first byte whether a tunnel carries TLS, and passes it on untouched if not. The
 * connection that takes over gets all that was read. Jetty's own detector cannot wait for that one
 * to be ready.
 *
 * <p>In some protocols the server speaks first. So a silent client's tunnel is connected after a
 * while, and the side that then speaks decides.
 */
final class TlsDetector extends AbstractConnection
    implements Connection.UpgradeFrom, Connection.UpgradeTo {
  private static final byte HANDSHAKE_RECORD = 22;
  private static final Duration SILENCE = Duration.ofSeconds(2);

  private final Scheduler scheduler;
  private final OriginClient origins;
  private final Origin end;
  private final Runnable isTls;
  private final Consumer<Failure> unreachable;
  private ByteBuffer first = BufferUtil.allocate(1);
  private Scheduler.@Nullable Task silence;
  private @Nullable Pipe listening;
  private boolean decided;

  TlsDetector(
      EndPoint client,
      Server server,
      OriginClient origins,
      Origin end,
      Runnable isTls,
      Consumer<Failure> unreachable) {
    super(client, server.getThreadPool());
    this.scheduler = server.getScheduler();
    this.origins = origins;
    // The node adds no TLS of its own.
    this.end =
        new Origin(
            "http", end.host(), end.port(), end.hostAndPort(), "http://" + end.hostAndPort());
    this.isTls = isTls;
    this.unreachable = unreachable;
  }

  @Override
  public void onUpgradeTo(ByteBuffer unread) {
    first = BufferUtil.copy(unread);
  }

  @Override
  public synchronized void onOpen() {
    super.onOpen();
    if (first.hasRemaining()) {
      getExecutor().execute(this::onFillable);
    } else {
      silence = scheduler.schedule(() -> origins.tunnel(end, this::listen, down -> {}), SILENCE);
      fillInterested();
    }
  }

  @Override
  public void onFillable() {
    try {
      if (!hasClientSpokenFirst()) {
        return;
      }
      stopListening();
      if (!first.hasRemaining()) {
        close();
      } else if (first.get(first.position()) == HANDSHAKE_RECORD) {
        isTls.run();
      } else {
        origins.tunnel(end, this::splice, unreachable);
      }
    } catch (IOException e) {
      getEndPoint().close(e);
    }
  }

  /** Hanging up counts as speaking. */
  private synchronized boolean hasClientSpokenFirst() throws IOException {
    if (decided) {
      return false;
    }
    if (!first.hasRemaining() && getEndPoint().fill(first) == 0) {
      fillInterested();
      return false;
    }
    decided = true;
    return true;
  }

  private void listen(Pipe pipe) {
    boolean wanted;
    synchronized (this) {
      wanted = !decided;
      listening = wanted ? pipe : null;
    }
    if (!wanted) {
      pipe.close();
      return;
    }
    pipe.read(
        greeting -> {
          if (greeting != null && hasServerSpokenFirst()) {
            getEndPoint().write(Callback.from(() -> splice(pipe), gone -> splice(pipe)), greeting);
          }
        });
  }

  private synchronized boolean hasServerSpokenFirst() {
    if (decided) {
      return false;
    }
    decided = true;
    listening = null;
    ClientSocket.of(getEndPoint()).getFillInterest().onFail(new CancellationException());
    return true;
  }

  @Override
  public void onFillInterestedFailed(Throwable cause) {
    if (!(cause instanceof CancellationException)) {
      getEndPoint().close(cause);
    }
  }

  private void splice(Pipe pipe) {
    Splice.takeOver(getEndPoint(), getExecutor(), pipe);
  }

  private void stopListening() {
    Pipe unneeded;
    synchronized (this) {
      decided = true;
      unneeded = listening;
      listening = null;
      if (silence != null) {
        silence.cancel();
      }
    }
    if (unneeded != null) {
      unneeded.close();
    }
  }

  @Override
  public void onClose(@Nullable Throwable cause) {
    super.onClose(cause);
    stopListening();
  }

  @Override
  public ByteBuffer onUpgradeFrom() {
    return first;
  }
}
