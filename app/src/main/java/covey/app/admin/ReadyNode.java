package covey.app.admin;

import covey.cluster.CooperativeCache;
import covey.proxy.Routing;
import java.util.function.Supplier;

/** A node that is ready. */
record ReadyNode(
    String group, Routing routing, CooperativeCache cache, Supplier<ReloadReport> reload) {
  boolean forward() {
    return routing.isForward();
  }
}
