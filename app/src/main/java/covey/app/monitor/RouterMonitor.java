package covey.app.monitor;

import covey.cluster.MembershipObserver;
import covey.proxy.balancer.RouterServer;
import org.jspecify.annotations.Nullable;

/** Reads a router's counters when somebody asks. */
public final class RouterMonitor {
  private final RouterServer router;
  private final MembershipObserver group;
  private @Nullable Metrics metrics;

  public RouterMonitor(RouterServer router, MembershipObserver group) {
    this.router = router;
    this.group = group;
  }

  /** In Prometheus's text format. The first call loads Micrometer. */
  public synchronized String metrics() {
    if (metrics == null) {
      metrics = new Metrics(router, group);
    }
    return metrics.scrape();
  }
}
