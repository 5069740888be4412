package covey.replay.live;

import covey.replay.log.Workload;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.ByteRange;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.HostPort;
import org.eclipse.jetty.util.component.LifeCycle;

/** An origin that has a log's objects. Its paths are new on each run, so caches start cold. */
public final class FakeOrigin implements AutoCloseable {
  /** What the origin has done for an object. */
  record Work(long requests, long bytes) {}

  private static final int CHUNK = 32 * 1024;
  private static final int LONGEST_NAME = 2000;
  private static final Pattern NOT_A_WORD = Pattern.compile("\\W");

  private final String prefix = "/" + Integer.toHexString(new SecureRandom().nextInt()) + "/";
  private final Pattern paths = Pattern.compile(prefix + "(\\d{1,9})/.*");
  private final Server server = new Server();
  private final ServerConnector connector = new ServerConnector(server, 0, 1);
  private final Workload workload;
  private final AtomicLongArray requests;
  private final AtomicLongArray bytes;

  /** Listens at once. */
  public FakeOrigin(Workload workload, InetSocketAddress address) throws IOException {
    this(workload, address, () -> {});
  }

  /** {@code labour} runs before each answer, on a thread that it may hold up. */
  public FakeOrigin(Workload workload, InetSocketAddress address, Runnable labour)
      throws IOException {
    this.workload = workload;
    requests = new AtomicLongArray(workload.objects());
    bytes = new AtomicLongArray(workload.objects());
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    connector.open();
    server.addConnector(connector);
    server.setHandler(
        new Handler.Abstract() {
          @Override
          public boolean handle(Request request, Response response, Callback callback) {
            try {
              labour.run();
              answer(request, response);
              callback.succeeded();
            } catch (IOException e) {
              callback.failed(e);
            }
            return true;
          }
        });
    LifeCycle.start(server);
  }

  public URI url() {
    return URI.create(
        "http://" + HostPort.normalizeHost(connector.getHost()) + ":" + connector.getLocalPort());
  }

  /** As long as the logged URL, since a key takes memory too. */
  String path(int object) {
    String url = workload.url(object);
    String name = url.substring(0, Math.min(url.length(), LONGEST_NAME));
    return prefix + object + "/" + NOT_A_WORD.matcher(name).replaceAll("-");
  }

  /** The work since the last call for this object. */
  Work claim(int object) {
    return new Work(requests.getAndSet(object, 0), bytes.getAndSet(object, 0));
  }

  private void answer(Request request, Response response) throws IOException {
    String path = request.getHttpURI().getPath();
    Matcher known = paths.matcher(path);
    int object = known.matches() ? Integer.parseInt(known.group(1)) : Integer.MAX_VALUE;
    if (object >= workload.objects()) {
      response.setStatus(HttpStatus.NOT_FOUND_404);
      return;
    }
    requests.incrementAndGet(object);
    GeneratedBody content = new GeneratedBody(path);
    response
        .getHeaders()
        .put(HttpHeader.ETAG, content.etag())
        .put(HttpHeader.CACHE_CONTROL, "max-age=31536000")
        .put(HttpHeader.ACCEPT_RANGES, "bytes");
    if (content.etag().equals(request.getHeaders().get(HttpHeader.IF_NONE_MATCH))) {
      response.setStatus(HttpStatus.NOT_MODIFIED_304);
      return;
    }
    long size = workload.size(object);
    ByteRange part = new ByteRange(0, size - 1);
    List<ByteRange> asked =
        ByteRange.parse(request.getHeaders().getValuesList(HttpHeader.RANGE), size);
    String condition = request.getHeaders().get(HttpHeader.IF_RANGE);
    if (asked.size() == 1 && (condition == null || condition.equals(content.etag()))) {
      part = asked.get(0);
      response.setStatus(HttpStatus.PARTIAL_CONTENT_206);
      response.getHeaders().put(HttpHeader.CONTENT_RANGE, part.toHeaderValue(size));
    }
    response.getHeaders().put(HttpHeader.CONTENT_LENGTH, part.getLength());
    byte[] chunk = new byte[(int) Math.min(CHUNK, part.getLength())];
    for (long at = part.first(); at <= part.last(); at += chunk.length) {
      int length = (int) Math.min(chunk.length, part.last() + 1 - at);
      content.fill(at, chunk, length);
      bytes.addAndGet(object, length);
      org.eclipse.jetty.io.Content.Sink.write(
          response, at + length > part.last(), ByteBuffer.wrap(chunk, 0, length));
    }
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }
}
