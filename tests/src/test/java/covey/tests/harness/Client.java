package covey.tests.harness;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;

/** One persistent connection. It sends what it is given, and never retries or follows. */
public final class Client implements AutoCloseable {
  private final Socket socket = new Socket(java.net.Proxy.NO_PROXY);
  private final InputStream in;
  private final String host;
  private final String targetPrefix;
  private final Queue<String> methodsAwaited = new ArrayDeque<>();

  /** Talks to a server, or to a reverse proxy. */
  public Client(URI server) {
    this(server, server.getAuthority(), "");
  }

  /** Talks to a site through a forward proxy. */
  public Client(URI proxy, URI site) {
    this(proxy, site.getAuthority(), site.toString());
  }

  private Client(URI server, String host, String targetPrefix) {
    this.host = host;
    this.targetPrefix = targetPrefix;
    try {
      socket.connect(new InetSocketAddress(server.getHost(), server.getPort()));
      socket.setTcpNoDelay(true);
      socket.setSoTimeout((int) Scenario.PATIENCE.toMillis());
      in = new BufferedInputStream(socket.getInputStream());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Asks, and reads the whole response. Fields are written as {@code "Name: value"}. */
  public ReceivedResponse get(String path, String... fields) {
    return send("GET", path, fields).receive().finish();
  }

  /** Sends a request without waiting for its response. */
  public Client send(String method, String path, String... fields) {
    List<String> all = new ArrayList<>(List.of("Host: " + host));
    all.addAll(List.of(fields));
    methodsAwaited.add(method);
    return write(new HttpHead(method + " " + targetPrefix + path + " HTTP/1.1", all).bytes());
  }

  /** Sends bytes as they are, such as a request's body. */
  public Client write(byte[] bytes) {
    try {
      socket.getOutputStream().write(bytes);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for the head of the next response, and leaves its body to be read. */
  public ReceivedResponse receive() {
    try {
      HttpHead head = HttpHead.read(in);
      return new ReceivedResponse(
          head,
          Body.ofResponse(in, head, Objects.requireNonNullElse(methodsAwaited.poll(), "GET")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
