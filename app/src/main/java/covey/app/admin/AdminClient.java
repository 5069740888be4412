package covey.app.admin;

import com.fasterxml.jackson.core.JsonProcessingException;
import covey.app.config.Addresses;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;

/** Asks a node's admin port. A failure's message is one line for an operator. */
public final class AdminClient {
  private static final int TIMEOUT_MILLIS = 10_000;
  private static final int MOST_BYTES = 8 << 20;

  private final String address;

  public AdminClient(InetSocketAddress address) {
    this.address = Addresses.format(address);
  }

  public ClusterReport cluster() throws IOException {
    return get("/api/cluster", ClusterReport.class);
  }

  public NodeReport node() throws IOException {
    return get("/api/node", NodeReport.class);
  }

  private <T> T get(String path, Class<T> type) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection)
            URI.create("http://" + address + path).toURL().openConnection(Proxy.NO_PROXY);
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    connection.setInstanceFollowRedirects(false);
    try {
      int status = connection.getResponseCode();
      if (status == HttpURLConnection.HTTP_UNAVAILABLE) {
        throw new IOException("the node at " + address + " is not ready");
      }
      if (status != HttpURLConnection.HTTP_OK) {
        throw new IOException(address + " is not a node's admin port: it answered " + status);
      }
      try (InputStream body = connection.getInputStream()) {
        return Json.read(body.readNBytes(MOST_BYTES), type);
      }
    } catch (JsonProcessingException e) {
      throw new IOException(address + " is not a node's admin port: its answer is not Covey's", e);
    } catch (SocketException | SocketTimeoutException e) {
      throw new IOException("no node answers at " + address + ": " + e.getMessage(), e);
    } finally {
      connection.disconnect();
    }
  }
}
