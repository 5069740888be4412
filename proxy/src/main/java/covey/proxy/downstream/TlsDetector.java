package covey.proxy.downstream;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.BufferUtil;

/**
 * Waits for a client's first byte in a tunnel, and says whether it begins TLS. The connection that
 * takes over gets all that was read. Jetty's own detector cannot wait for that one to be ready.
 */
final class TlsDetector extends AbstractConnection
    implements Connection.UpgradeFrom, Connection.UpgradeTo {
  private static final byte HANDSHAKE_RECORD = 22;

  private final Consumer<Boolean> isTls;
  private ByteBuffer first = BufferUtil.allocate(1);

  TlsDetector(EndPoint client, Executor executor, Consumer<Boolean> isTls) {
    super(client, executor);
    this.isTls = isTls;
  }

  @Override
  public void onUpgradeTo(ByteBuffer unread) {
    first = BufferUtil.copy(unread);
  }

  @Override
  public void onOpen() {
    super.onOpen();
    if (first.hasRemaining()) {
      getExecutor().execute(this::onFillable);
    } else {
      fillInterested();
    }
  }

  @Override
  public void onFillable() {
    try {
      int count = first.hasRemaining() ? first.remaining() : getEndPoint().fill(first);
      if (count > 0) {
        isTls.accept(first.get(first.position()) == HANDSHAKE_RECORD);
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
  public ByteBuffer onUpgradeFrom() {
    return first;
  }
}
