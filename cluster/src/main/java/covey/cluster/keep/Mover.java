package covey.cluster.keep;

import covey.cache.Digest;
import covey.cache.http.Head;
import covey.cache.replace.Copy;
import covey.cache.replace.Role;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cache.store.StoreListener;
import covey.cluster.disk.Disk;
import covey.cluster.group.Post;
import covey.cluster.home.Registrar;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Guard;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Keeping;
import covey.cluster.wire.Keeping.Move;
import covey.cluster.wire.Keeping.Moved;
import covey.cluster.wire.Keeping.Roles;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sends the only copy of a block to a peer rather than lose it, and takes in those of others. What
 * such a block displaces is let go, so one move never starts another.
 */
public final class Mover implements StoreListener {
  /** A block that is not in the store. */
  record Loose(long digest, long lastUsedAt, long objectSize, int size, Role role)
      implements Copy {}

  private final Loop loop;
  private final Post post;
  private final Store store;
  private final Disk disk;
  private final Rooms rooms;
  private final Counters counters;
  private final Guard guard;
  private final Registrar registrar;
  private final boolean movesMasters;
  private boolean receiving;

  public Mover(
      Loop loop,
      Post post,
      Store store,
      Disk disk,
      Rooms rooms,
      Counters counters,
      Guard guard,
      Registrar registrar,
      boolean movesMasters) {
    this.loop = loop;
    this.post = post;
    this.store = store;
    this.disk = disk;
    this.rooms = rooms;
    this.counters = counters;
    this.guard = guard;
    this.registrar = registrar;
    this.movesMasters = movesMasters;
    post.on(Move.class, this::received);
    post.on(
        Moved.class,
        (from, moved) -> {
          rooms.confirmed(from, moved.bytes());
          counters.heard(from, moved.room());
        });
    post.on(Roles.class, (from, roles) -> roles.assignments().forEach(this::assign));
  }

  @Override
  public void evicting(Entry entry, int blockIndex, Copy copy) {
    if (!movesMasters() || receiving || copy.role() != Role.SOLE) {
      return;
    }
    NodeId peer = rooms.bestFor(copy, entry.isResumable() ? copy.size() : copy.objectSize());
    if (peer != null && entry.isResumable()) {
      send(peer, entry, List.of(blockIndex), Role.SOLE);
    } else if (peer != null) {
      send(peer, entry, entry.blockIndexes(), Role.SOLE);
    }
  }

  /** Where a master block that this node has refused should go, if anywhere. */
  @Nullable NodeId placeFor(String key, Head head, int size) {
    if (!movesMasters() || !head.hasLength()) {
      return null;
    }
    long objectSize = head.length() + Entry.LEAST_SIZE;
    Copy copy = new Loose(Digest.of(key), loop.nanos(), objectSize, size, Role.SOLE);
    return rooms.bestFor(copy, head.isResumable() ? size + Entry.LEAST_SIZE : objectSize);
  }

  /** A node with a disk keeps its masters there. */
  boolean movesMasters() {
    return movesMasters && !disk.isWorking();
  }

  /** Sends some of a stored entry's blocks, if they are of any use without the others. */
  void send(NodeId peer, Entry entry, List<Integer> indexes, Role role) {
    Head head = store.head(entry);
    if (head == null || !head.isUsable(entry.isComplete())) {
      return;
    }
    for (int index : indexes) {
      ByteBuffer bytes = store.read(entry, index);
      if (bytes != null) {
        send(peer, entry.key(), head, role, loop.nanos() - entry.lastUsedAt(), index, bytes);
      }
    }
  }

  void send(
      NodeId peer, String key, Head head, Role role, long idleNanos, int index, ByteBuffer bytes) {
    Long shift = rooms.clockOf(peer);
    if (shift != null) {
      rooms.sending(peer, weight(bytes));
      Keeping.Standing standing = counters.standing(Digest.of(key));
      post.send(
          peer,
          new Move(
              key, head.shifted(shift), role, standing, idleNanos, guard.digest(), index, bytes));
    }
  }

  private void received(NodeId from, Move move) {
    if (isWholeBlock(move) && guard.admits(from, move.purges(), move.key(), move.head())) {
      counters.learn(Digest.of(move.key()), move.standing());
      Head head = store.recognise(move.key(), move.head());
      disk.update(move.key(), head);
      disk.put(move.key(), head, move.index(), move.bytes());
      receiving = true;
      try {
        store.update(move.key(), head);
        store.put(
            move.key(),
            head,
            move.index(),
            move.bytes(),
            loop.nanos() - move.idleNanos(),
            move.role());
      } finally {
        receiving = false;
      }
    }
    if (move.role() != Role.SPARE) {
      registrar.hurry();
    }
    post.send(from, new Moved(weight(move.bytes()), counters.room()));
  }

  private static boolean isWholeBlock(Move move) {
    long size = Blocks.sizeOf(move.index(), move.head().length());
    return (size > 0 || move.index() == 0) && move.bytes().remaining() == size;
  }

  private void assign(Keeping.Assignment assignment) {
    for (Entry entry : store.entries(assignment.digest())) {
      if (entry.variant().fingerprint() == assignment.variant()) {
        store.assign(entry, assignment.role());
      }
    }
  }

  private static long weight(ByteBuffer block) {
    return (long) block.remaining() + Entry.LEAST_SIZE;
  }
}
