package covey.proxy.downstream;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.BufferBudget;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.ServerConnector;
import org.junit.jupiter.api.Test;

class ConnectorsTest {
  @Test
  void theBufferForTheLargestHeadIsUsedAgain() throws IOException {
    var loopback = new InetSocketAddress("127.0.0.1", 0);
    try (ServerConnector port =
        Connectors.open(
            Connectors.server("test", new BufferBudget(Limits.standard().buffers())),
            loopback,
            true)) {
      var http = port.getConnectionFactory(HttpConnectionFactory.class).getHttpConfiguration();
      int size = http.getMaxResponseHeaderSize();

      RetainableByteBuffer first = port.getByteBufferPool().acquire(size, true);
      ByteBuffer bytes = first.getByteBuffer();
      first.release();

      assertThat(port.getByteBufferPool().acquire(size, true).getByteBuffer()).isSameAs(bytes);
    }
  }
}
