package covey.cluster.keep;

import covey.cache.http.Head;
import covey.cache.replace.Role;
import covey.cache.store.Store;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Finds a place for each block that a fetch brings: in this node's store, or failing that a peer's.
 */
public final class Placer {
  private final Loop loop;
  private final Roster roster;
  private final Store store;
  private final Mover mover;

  public Placer(Loop loop, Roster roster, Store store, Mover mover) {
    this.loop = loop;
    this.roster = roster;
    this.store = store;
    this.mover = mover;
  }

  /**
   * Whether so many bytes of a body could be kept at all. Those in parts may spread over the group.
   */
  public boolean couldHold(Head head, long length, Role role) {
    boolean spreads = role != Role.SPARE && mover.movesMasters();
    long inGroup = head.isResumable() ? roster.capacity() : roster.largestCapacity();
    return length <= (spreads ? inGroup : store.budget().bytes());
  }

  /** Places the blocks of one body. */
  public final class Body {
    private final String key;
    private final Role role;
    private @Nullable NodeId holder;

    private Body(String key, Role role) {
      this.key = key;
      this.role = role;
    }

    /** Tells whether the block was kept here. A body that is not resumable stays in one place. */
    public boolean offer(Head head, int index, ByteBuffer block) {
      boolean fitsHere = head.isResumable() || head.length() <= roster.self().capacity().bytes();
      if (holder == null
          && fitsHere
          && roster.self().capacity().bytes() > 0
          && store.put(key, head, index, block, loop.nanos(), role)) {
        return true;
      }
      NodeId peer = holder;
      if (role != Role.SPARE && (head.isResumable() || index == 0)) {
        peer = mover.placeFor(key, head, block.remaining());
        holder = head.isResumable() ? null : peer;
      }
      if (peer != null) {
        mover.send(peer, key, head, role, 0, index, block);
      }
      return false;
    }

    /** Whether the next block is worth offering although an earlier one was not kept here. */
    public boolean goesOn(Head head) {
      return holder != null || head.isUsable(false);
    }
  }

  public Body body(String key, Role role) {
    return new Body(key, role);
  }
}
