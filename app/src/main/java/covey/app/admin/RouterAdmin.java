package covey.app.admin;

import covey.cluster.MembershipObserver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;

/** A router's admin port, which only tells: it has no cache to act on. */
public final class RouterAdmin implements AutoCloseable {
  private static final List<Endpoint<ClusterReport>> ENDPOINTS =
      List.of(
          Endpoint.page("/ready", cluster -> AdminResponse.text(200, "ready")),
          Endpoint.page("/api/cluster", AdminResponse::json));

  private final AdminHandler<ClusterReport> handler;
  private final AdminPort port;

  /** Listens at once, and answers 503 until {@link #ready}. */
  public RouterAdmin(InetSocketAddress address, AdminAccess gate) throws IOException {
    handler = new AdminHandler<>(gate, () -> ENDPOINTS, /* hasDashboard= */ false);
    port = new AdminPort(address, handler.bounded());
  }

  public int port() {
    return port.address().getPort();
  }

  public void ready(String group, MembershipObserver observer) {
    handler.answerWith(
        (request, body) ->
            new ClusterReport(
                group,
                observer.self().name(),
                observer.describeTransport(),
                observer.members().stream().map(ClusterReport.Entry::of).toList()));
  }

  public void notReady() {
    handler.answerWith(null);
  }

  @Override
  public void close() {
    port.close();
  }
}
