package covey.app.admin;

import covey.cluster.CooperativeCache;
import covey.proxy.Routing;
import covey.proxy.intercept.Interception;
import java.util.Optional;
import java.util.function.Supplier;

/** A node that is ready. */
record ReadyNode(
    String group,
    Routing routing,
    CooperativeCache cache,
    Supplier<ReloadReport> reload,
    Supplier<Optional<Interception>> interception) {
  boolean forward() {
    return routing.isForward();
  }
}
