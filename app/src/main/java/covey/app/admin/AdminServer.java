package covey.app.admin;

import covey.app.monitor.Figures;
import covey.app.monitor.Monitor;
import covey.cluster.CooperativeCache;
import covey.proxy.Routing;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.SizeLimitHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** The admin port. It has threads of its own, so it answers however busy the proxy is. */
public final class AdminServer implements AutoCloseable {
  private final Server server;
  private final AdminHandler handler;
  private final InetSocketAddress address;

  private AdminServer(Server server, AdminHandler handler, InetSocketAddress address) {
    this.server = server;
    this.handler = handler;
    this.address = address;
  }

  /**
   * Listens at once, and answers 503 until {@link #ready}.
   *
   * @throws BindException if the port is taken
   */
  public static AdminServer start(InetSocketAddress address, Gate gate) throws IOException {
    QueuedThreadPool threads = new QueuedThreadPool(8, 2);
    threads.setName("covey-admin");
    threads.setReservedThreads(0);
    Server server = new Server(threads);
    int port = AdminConnector.open(server, address);
    AdminHandler handler = new AdminHandler(gate);

    SizeLimitHandler bounded =
        new SizeLimitHandler(AdminHandler.MOST_BODY_BYTES, -1) {
          @Override
          public boolean handle(Request request, Response response, Callback callback)
              throws Exception {
            return AdminHandler.isPush(request)
                ? handler.handle(request, response, callback)
                : super.handle(request, response, callback);
          }
        };
    bounded.setHandler(handler);
    server.setHandler(bounded);
    LifeCycle.start(server);
    return new AdminServer(server, handler, new InetSocketAddress(address.getAddress(), port));
  }

  public InetSocketAddress address() {
    return address;
  }

  public void ready(
      String group, Routing routing, CooperativeCache cache, Supplier<ReloadReport> reload) {
    List.of(
            StatusRoutes.NODE,
            ObjectRoutes.HOLDING,
            ObjectRoutes.LIFETIME,
            handler.dashboard.hottest)
        .forEach(question -> question.answerOn(cache, server.getThreadPool()));
    handler.answerFor(new Joined(group, routing, cache, reload));
  }

  /** Offers the node's figures to the group, and its metrics. Call before {@link #ready}. */
  public void publish(CooperativeCache cache, Monitor monitor) {
    handler.monitoring.read(monitor);
    Executor threads = server.getThreadPool();
    new Question<>(
            Figures.TOPIC,
            Figures.class,
            (node, about) -> CompletableFuture.supplyAsync(monitor::figures, threads))
        .answerOn(cache, threads);
  }

  public void offer(DemoControls controls) {
    handler.dashboard.offer(controls);
  }

  public void notReady() {
    handler.answerFor(null);
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }
}
