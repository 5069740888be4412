package covey.app.admin;

import covey.cluster.CooperativeCache;
import covey.proxy.Routing;

/** A node that is ready. */
record Joined(String group, Routing routing, CooperativeCache cache) {
  boolean forward() {
    return routing.isForward();
  }
}
