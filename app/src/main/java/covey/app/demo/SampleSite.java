package covey.app.demo;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;

/** A slow site on loopback. Each page says which request made it, so a copy is plain to see. */
final class SampleSite implements AutoCloseable {
  static final Duration DELAY = Duration.ofMillis(300);

  private final Server server = new Server();
  private final ServerConnector connector = new ServerConnector(server, 0, 1);
  private final AtomicInteger requests = new AtomicInteger();

  void start() {
    connector.setHost("127.0.0.1");
    server.addConnector(connector);
    server.setHandler(new Pages());
    LifeCycle.start(server);
  }

  String url() {
    return "http://127.0.0.1:" + connector.getLocalPort();
  }

  int requests() {
    return requests.get();
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }

  private final class Pages extends Handler.Abstract {
    @Override
    public boolean handle(Request request, Response response, Callback callback) {
      int number = requests.incrementAndGet();
      String path = request.getHttpURI().getPath();
      response
          .getHeaders()
          .put(HttpHeader.CONTENT_TYPE, "text/plain; charset=utf-8")
          .put("X-Content-Type-Options", "nosniff")
          .put(HttpHeader.CACHE_CONTROL, "/private".equals(path) ? "private" : "max-age=3600");
      String page =
          "This is %s, made at %s for the site's request number %d.\n"
              .formatted(path, Instant.now(), number);
      request
          .getComponents()
          .getScheduler()
          .schedule(() -> Content.Sink.write(response, true, page, callback), DELAY);
      return true;
    }
  }
}
