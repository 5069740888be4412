package covey.cluster.placement;

import covey.cache.http.StoredResponse;
import covey.cache.replace.Role;
import covey.cache.store.EncodedHead;
import covey.cache.store.Store;
import covey.cluster.group.GroupView;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Finds a place for each block that a fetch brings: in this node's store, or failing that a peer's.
 */
public final class BlockPlacement {
  private final Loop loop;
  private final GroupView view;
  private final Store store;
  private final BlockMigrator migrator;

  public BlockPlacement(Loop loop, GroupView view, Store store, BlockMigrator migrator) {
    this.loop = loop;
    this.view = view;
    this.store = store;
    this.migrator = migrator;
  }

  /**
   * Whether so many bytes of a body could be kept at all. Those in parts may spread over the group.
   */
  public boolean couldHold(StoredResponse head, long length, Role role) {
    if (role == Role.SPARE || !migrator.movesMasters()) {
      return length <= store.budget().bytes();
    }
    return length <= view.largestCapacity() || (length <= view.capacity() && head.isResumable());
  }

  /** Places the blocks of one body. */
  public final class Body {
    private final String key;
    private final EncodedHead first;
    private final Role role;
    private @Nullable NodeId holder;

    private Body(String key, EncodedHead first, Role role) {
      this.first = first;
      this.key = key;
      this.role = role;
    }

    /** Tells whether the block was kept here. A body that is not resumable stays in one place. */
    public boolean offer(StoredResponse head, int index, ByteBuffer block) {
      boolean fitsHere = head.length() <= view.self().capacity().bytes() || head.isResumable();
      if (holder == null
          && fitsHere
          && view.self().capacity().bytes() > 0
          && store.put(key, first.orOf(head), index, block, loop.nanos(), role)) {
        return true;
      }
      NodeId peer = holder;
      if (role != Role.SPARE && (head.isResumable() || index == 0)) {
        peer = migrator.placeFor(key, head, block.remaining());
        holder = head.isResumable() ? null : peer;
      }
      if (peer != null) {
        migrator.send(peer, key, head, role, 0, index, block);
      }
      return false;
    }

    /** Whether the next block is worth offering although an earlier one was not kept here. */
    public boolean goesOn(StoredResponse head) {
      return holder != null || head.isUsable(false);
    }
  }

  public Body body(String key, EncodedHead head, Role role) {
    return new Body(key, head, role);
  }
}
