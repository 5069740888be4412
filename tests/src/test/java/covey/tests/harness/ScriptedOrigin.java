package covey.tests.harness;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import javax.net.ServerSocketFactory;

/** A scripted site on loopback that records what it is asked. It shares no code with Covey. */
public final class ScriptedOrigin implements AutoCloseable {
  /** A request as it arrived. */
  public record Asked(String method, String target, HttpHead head, byte[] body) {}

  private final ServerSocket server;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> connections = ConcurrentHashMap.newKeySet();
  private final Map<String, Function<Asked, Resource>> scripts = new ConcurrentHashMap<>();
  private final Queue<Asked> asked = new ConcurrentLinkedQueue<>();
  private final Map<String, Long> bodyBytes = new ConcurrentHashMap<>();
  private volatile Function<Asked, Resource> otherwise =
      request -> Resource.of("not scripted").withStatus(404);

  public ScriptedOrigin() {
    this(ServerSocketFactory.getDefault());
  }

  /** With a factory for TLS, the site is not at {@link #url} but at its port. */
  public ScriptedOrigin(ServerSocketFactory sockets) {
    try {
      server = sockets.createServerSocket(0, 512, InetAddress.getByName("127.0.0.1"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    threads.submit(this::accept);
  }

  public URI url() {
    return URI.create("http://127.0.0.1:" + server.getLocalPort());
  }

  /** Serves a resource at a path and query from now on, and returns it. */
  public Resource serve(String target, Resource resource) {
    serve(target, request -> resource);
    return resource;
  }

  public void serve(String target, Function<Asked, Resource> script) {
    scripts.put(target, script);
  }

  /** Scripts every target that has no script of its own. */
  public void serveOthers(Function<Asked, Resource> script) {
    otherwise = script;
  }

  public List<Asked> requests() {
    return List.copyOf(asked);
  }

  public long count(String target) {
    return asked.stream().filter(request -> request.target().equals(target)).count();
  }

  /** The length of all bodies that it has begun to send for the targets with this prefix. */
  public long bodyBytes(String prefix) {
    return bodyBytes.entrySet().stream()
        .filter(sent -> sent.getKey().startsWith(prefix))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  private Void accept() throws IOException {
    while (true) {
      Socket connection = server.accept();
      connections.add(connection);
      threads.submit(() -> converse(connection));
    }
  }

  /** Ends by an exception, when either side hangs up. */
  private Void converse(Socket connection) throws IOException, InterruptedException {
    try (connection) {
      connection.setTcpNoDelay(true);
      InputStream in = new BufferedInputStream(connection.getInputStream());
      OutputStream out = new BufferedOutputStream(connection.getOutputStream());
      while (true) {
        HttpHead head = HttpHead.read(in);
        Asked request =
            new Asked(head.word(0), head.word(1), head, Body.ofRequest(in, head).readAllBytes());
        asked.add(request);
        ScriptedResponse response =
            new ScriptedResponse(
                head, scripts.getOrDefault(request.target(), otherwise).apply(request));
        bodyBytes.merge(request.target(), response.bodyLength(), Long::sum);
        response.writeTo(out);
      }
    } finally {
      connections.remove(connection);
    }
  }

  /** Hangs up on everyone, and refuses connections from now on. */
  @Override
  public void close() throws IOException {
    server.close();
    threads.shutdownNow();
    for (Socket connection : connections) {
      connection.close();
    }
  }
}
