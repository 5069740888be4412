package covey.proxy.downstream;

import covey.cache.BufferBudget;
import covey.proxy.upstream.Pipe;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.IteratingCallback;
import org.jspecify.annotations.Nullable;

/** Joins a client's connection to a pipe, until either ends. Each way holds one buffer at most. */
public final class Splice extends AbstractConnection implements Connection.UpgradeTo {
  private static final int READ_BYTES = 16 * 1024;

  private final Pipe pipe;
  private final ClientBuffers buffers;
  private final BufferBudget.Reservation memory;
  private ByteBuffer early = BufferUtil.EMPTY_BUFFER;

  private Splice(EndPoint client, Executor executor, Pipe pipe) {
    super(client, executor);
    this.pipe = pipe;
    this.buffers = ClientSocket.of(client).buffers();
    this.memory = buffers.reserve(0);
  }

  /** Sends the response's head, after which the connection belongs to the pipe. */
  public static void begin(Response response, Callback callback, Pipe pipe) {
    Request request = response.getRequest();
    EndPoint client = request.getConnectionMetaData().getConnection().getEndPoint();
    request.setAttribute(
        HttpStream.UPGRADE_CONNECTION_ATTRIBUTE,
        new Splice(client, request.getComponents().getExecutor(), pipe));
    response.write(
        true,
        null,
        Callback.from(
            callback::succeeded,
            failure -> {
              pipe.close();
              callback.failed(failure);
            }));
  }

  /** The same for a connection whose client has had its answer. */
  static void takeOver(EndPoint client, Executor executor, Pipe pipe) {
    client.upgrade(new Splice(client, executor, pipe));
    if (!client.isOpen()) {
      pipe.close();
    }
  }

  @Override
  public void onUpgradeTo(ByteBuffer unread) {
    early = BufferUtil.copy(unread);
  }

  @Override
  public void onOpen() {
    super.onOpen();
    getEndPoint().setIdleTimeout(Tunnels.IDLE_LIMIT.toMillis());
    pipe.write(early, this::fillInterested);
    new ToClient().iterate();
  }

  @Override
  public void onFillable() {
    try {
      ByteBuffer input = BufferUtil.allocate(Math.min(READ_BYTES, buffers.budget().pieceSize()));
      int count = getEndPoint().fill(input);
      memory.resize(count > 0 ? input.capacity() : BufferBudget.LEAST_PIECE);
      if (count > 0) {
        pipe.write(input, this::onFillable);
      } else if (count == 0) {
        fillInterested();
      } else {
        close();
      }
    } catch (IOException e) {
      getEndPoint().close(e);
    }
  }

  @Override
  public boolean onIdleExpired(TimeoutException timeout) {
    getEndPoint().close(timeout);
    return false;
  }

  @Override
  public void onClose(@Nullable Throwable cause) {
    super.onClose(cause);
    memory.close();
    pipe.close();
  }

  private final class ToClient extends IteratingCallback {
    private volatile boolean ended;

    @Override
    protected Action process() {
      if (ended) {
        return Action.SUCCEEDED;
      }
      pipe.read(
          bytes -> {
            if (bytes == null) {
              ended = true;
              succeeded();
            } else {
              getEndPoint().write(this, bytes);
            }
          });
      return Action.SCHEDULED;
    }

    @Override
    protected void onCompleteSuccess() {
      getEndPoint().close();
    }

    @Override
    protected void onCompleteFailure(Throwable cause) {
      getEndPoint().close(cause);
    }
  }
}
