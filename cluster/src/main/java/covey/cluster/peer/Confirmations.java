package covey.cluster.peer;

import covey.cache.http.Head;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Setback;
import covey.cluster.flight.Waiter;
import covey.cluster.group.Post;
import covey.cluster.home.Registrar;
import covey.cluster.keep.Rooms;
import covey.cluster.purge.Guard;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Keeping.Confirm;

/**
 * Tells a peer that the origin has confirmed its stale copy. The node that asked may keep no copy
 * of its own, and the group would then ask the origin again.
 */
public final class Confirmations {
  private final Post post;
  private final Store store;
  private final Disk disk;
  private final Rooms rooms;
  private final Guard guard;
  private final Registrar registrar;

  public Confirmations(
      Post post, Store store, Disk disk, Rooms rooms, Guard guard, Registrar registrar) {
    this.post = post;
    this.store = store;
    this.disk = disk;
    this.rooms = rooms;
    this.guard = guard;
    this.registrar = registrar;
    post.on(Confirm.class, this::received);
  }

  /** Waits, on the holder's behalf, for the flight that revalidates its copy. */
  public Waiter owedTo(NodeId holder) {
    return new Waiter() {
      @Override
      public void answered(Flight flight, Answer answer) {
        Long shift = rooms.clockOf(holder);
        boolean purged = flight.isDoomed() || flight.stale() == null;
        boolean confirmed = answer.originStatus() == 304 && answer.head().isShareable();
        if (confirmed && !purged && shift != null) {
          Head head = answer.head().shifted(shift);
          post.send(holder, new Confirm(flight.want().key(), head, guard.digest()));
        }
      }

      @Override
      public void missed(Flight flight, Setback setback) {}
    };
  }

  private void received(NodeId from, Confirm confirm) {
    String key = confirm.key();
    Head head = confirm.head();
    Entry entry = store.find(key, head.version());
    boolean purged = entry != null && store.head(entry) == null;
    if (!purged && guard.admits(from, confirm.purges(), key, head)) {
      store.update(key, head);
      disk.update(key, head);
      registrar.hurry();
    }
  }
}
