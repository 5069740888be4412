package covey.app.admin;

import covey.cluster.Observer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Set;
import java.util.function.Supplier;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/** A router's admin port, which only tells: it has no cache to act on. */
public final class RouterAdmin implements AutoCloseable {
  private final Server server = new Server(new QueuedThreadPool(8, 2));
  private final int port;
  private final Gate gate;
  private volatile @Nullable Supplier<ClusterReport> cluster;

  /** Listens at once, and answers 503 until {@link #ready}. */
  public RouterAdmin(InetSocketAddress address, Gate gate) throws IOException {
    this.gate = gate;
    port = AdminConnector.open(server, address);
    server.setHandler(new Pages());
    LifeCycle.start(server);
  }

  public int port() {
    return port;
  }

  public void ready(String group, Observer observer) {
    cluster =
        () ->
            new ClusterReport(
                group,
                observer.self().name(),
                observer.describeTransport(),
                observer.members().stream().map(ClusterReport.Entry::of).toList());
  }

  public void notReady() {
    cluster = null;
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }

  private final class Pages extends Handler.Abstract {
    @Override
    public boolean handle(Request request, Response response, Callback callback) {
      boolean reads = Set.of("GET", "HEAD").contains(request.getMethod());
      String path = Request.getPathInContext(request);
      Reply reply;
      try {
        gate.admit(request.getMethod(), path, request.getHeaders());
        reply = reads ? page(path) : Reply.text(405, "use GET");
      } catch (Rejection rejection) {
        reply = rejection.reply();
      }
      response.getHeaders().put("Allow", "GET, HEAD");
      callback.completeWith(AdminHandler.write(reply, response));
      return true;
    }

    private Reply page(String path) {
      Supplier<ClusterReport> joined = cluster;
      if (joined == null) {
        return Reply.text(503, "not ready");
      }
      return switch (path) {
        case "/ready" -> Reply.text(200, "ready");
        case "/api/cluster" -> Reply.json(joined.get());
        default -> Reply.text(404, "This is a router's admin port. It has /api/cluster, /ready");
      };
    }
  }
}
