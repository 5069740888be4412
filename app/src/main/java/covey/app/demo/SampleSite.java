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

  private static String cacheControl(String path) {
    return switch (path) {
      case "/private" -> "private";
      case "/news/latest" -> "max-age=10";
      default -> "max-age=3600";
    };
  }

  /** Gives the visitors' pages the sizes that such pages have. Any other stays one line. */
  private static String filling(String path) {
    int mostKibibytes =
        path.matches("/(images|assets)/.+")
            ? 160
            : path.matches("/|/(articles|products|news)/.+") ? 40 : 0;
    return mostKibibytes == 0
        ? ""
        : (".".repeat(63) + "\n").repeat(16 * (4 + Math.floorMod(path.hashCode(), mostKibibytes)));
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
          .put(HttpHeader.CACHE_CONTROL, cacheControl(path));
      String page =
          "This is %s, made at %s for the site's request number %d.\n"
                  .formatted(path, Instant.now(), number)
              + filling(path);
      request
          .getComponents()
          .getScheduler()
          .schedule(() -> Content.Sink.write(response, true, page, callback), DELAY);
      return true;
    }
  }
}
