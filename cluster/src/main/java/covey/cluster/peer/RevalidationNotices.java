package covey.cluster.peer;

import covey.cache.http.StoredResponse;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.collapse.FetchFailure;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.collapse.Waiter;
import covey.cluster.directory.DirectoryReporter;
import covey.cluster.disk.Disk;
import covey.cluster.group.MessageBus;
import covey.cluster.placement.PeerCapacity;
import covey.cluster.purge.PurgeFence;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.PlacementMessages.Confirm;
import java.util.OptionalInt;

/**
 * Tells a peer that the origin has confirmed its stale copy. The node that asked may keep no copy
 * of its own, and the group would then ask the origin again.
 */
public final class RevalidationNotices {
  private final MessageBus bus;
  private final Store store;
  private final Disk disk;
  private final PeerCapacity capacity;
  private final PurgeFence fence;
  private final DirectoryReporter reporter;

  public RevalidationNotices(
      MessageBus bus,
      Store store,
      Disk disk,
      PeerCapacity capacity,
      PurgeFence fence,
      DirectoryReporter reporter) {
    this.bus = bus;
    this.store = store;
    this.disk = disk;
    this.capacity = capacity;
    this.fence = fence;
    this.reporter = reporter;
  }

  /** Waits, on the holder's behalf, for the fetch that revalidates its copy. */
  public Waiter owedTo(NodeId holder) {
    return new Waiter() {
      @Override
      public void answered(SharedFetch fetch, FetchResult answer) {
        Long shift = capacity.clockOf(holder);
        boolean purged = fetch.isInvalidated() || fetch.stale() == null;
        boolean confirmed =
            answer.originStatus().equals(OptionalInt.of(304)) && answer.head().isShareable();
        if (confirmed && !purged && shift != null) {
          StoredResponse head = answer.head().shifted(shift);
          bus.send(holder, new Confirm(fetch.spec().key(), head, fence.digest()));
        }
      }

      @Override
      public void fetchFailed(SharedFetch fetch, FetchFailure failure) {}
    };
  }

  public void onConfirm(NodeId from, Confirm confirm) {
    String key = confirm.key();
    StoredResponse head = confirm.head();
    Entry entry = store.find(key, head.version());
    boolean purged = entry != null && store.head(entry) == null;
    if (!purged && fence.admits(from, confirm.purges(), key, head)) {
      store.update(key, head);
      disk.update(key, head);
      reporter.hurry();
    }
  }
}
