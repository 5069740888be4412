package covey.cluster.home;

import covey.cluster.transport.NodeId;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a home believes of one key: who holds it, and who is fetching it. */
final class Hints {
  private static final int MOST = 64;

  /** In the order in which their nodes are worth asking. */
  enum Worth {
    FRESH,
    LEASE,
    PART,
    STALE
  }

  /**
   * One belief.
   *
   * @param lease the id of a lease; 0 for a copy
   * @param until when the lease runs out or the copy goes stale
   * @param epoch of the report that told of a copy
   * @param serial when the home learned this, in its own order
   */
  record Hint(NodeId node, long lease, boolean whole, long until, long epoch, long serial) {
    Worth worth(long now) {
      if (lease != 0) {
        return Worth.LEASE;
      }
      if (until <= now) {
        return Worth.STALE;
      }
      return whole ? Worth.FRESH : Worth.PART;
    }
  }

  private final List<Hint> hints = new ArrayList<>(1);

  List<Hint> all() {
    return hints;
  }

  /** Takes a hint in. A lease that is only renewed is no news, and keeps its serial number. */
  void put(Hint hint) {
    Hint old = remove(hint.node, hint.lease);
    if (hints.size() == MOST) {
      hints.remove(0);
    }
    hints.add(
        old != null && hint.lease != 0
            ? new Hint(hint.node, hint.lease, false, hint.until, hint.epoch, old.serial)
            : hint);
  }

  @Nullable Hint remove(NodeId node, long lease) {
    for (int i = 0; i < hints.size(); i++) {
      if (hints.get(i).lease == lease && hints.get(i).node.equals(node)) {
        return hints.remove(i);
      }
    }
    return null;
  }
}
