package covey.proxy.upstream;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;

/** A port whose queue of connections is full, so that the kernel ignores further ones. */
record SilentPort(List<Socket> queued) implements AutoCloseable {
  static SilentPort fill(ServerSocket neverAccepting) throws IOException {
    List<Socket> queued = new ArrayList<>();
    try {
      while (true) {
        queued.add(new Socket());
        queued.get(queued.size() - 1).connect(neverAccepting.getLocalSocketAddress(), 200);
      }
    } catch (SocketTimeoutException full) {
      return new SilentPort(queued);
    }
  }

  @Override
  public void close() throws IOException {
    for (Socket socket : queued) {
      socket.close();
    }
  }
}
