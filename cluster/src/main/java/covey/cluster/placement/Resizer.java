package covey.cluster.placement;

import covey.cache.ByteSize;
import covey.cache.replace.Role;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.group.GroupView;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Changes a running node's memory budget, handing masters over as it falls. */
public final class Resizer {
  private static final Duration STEP = Duration.ofMillis(5);
  private static final long BYTES_PER_STEP = 1 << 20;

  /** A peer with more than this on its way is waited for. */
  private static final long MOST_UNCONFIRMED = 2 << 20;

  /** Peers that have confirmed nothing for so many steps are given up, like a stream. */
  private static final int MOST_IDLE_STEPS = 800;

  private final Loop loop;
  private final GroupView view;
  private final Store store;
  private final PeerCapacity capacity;
  private final PopularitySync counters;
  private final BlockMigrator migrator;
  private final JoinWarmer warmer;
  private final ByteSize ceiling;
  private int change;

  public Resizer(
      Loop loop,
      GroupView view,
      Store store,
      PeerCapacity capacity,
      PopularitySync counters,
      BlockMigrator migrator,
      JoinWarmer warmer) {
    this.loop = loop;
    this.view = view;
    this.store = store;
    this.capacity = capacity;
    this.counters = counters;
    this.migrator = migrator;
    this.warmer = warmer;
    this.ceiling = store.budget();
  }

  /** The budget that the node started with, and the most that it can have. */
  public ByteSize ceiling() {
    return ceiling;
  }

  /** {@code then} runs once the store is within the budget, or another has taken its place. */
  public void set(ByteSize budget, Runnable then) {
    // Just after a change of members, the spare that a master counts on may be gone.
    boolean inDoubt = counters.isSettling();
    Change next = new Change(++change, budget.bytes(), then);
    boolean grows = budget.bytes() > store.budget().bytes();
    store.resize(
        new ByteSize(
            Math.max(budget.bytes(), Math.min(store.budget().bytes(), store.used().bytes()))));
    view.advertise(budget);
    view.peers().forEach(counters::compareRoom);
    if (grows) {
      warmer.askSoon();
    }
    if (budget.bytes() == 0 && !view.peers().isEmpty()) {
      // Time may run out, so the best go first. Evicting would start with the worst.
      new TopMasters(loop, store, entry -> entry.role() == Role.SOLE || inDoubt, next::start).run();
    } else {
      next.start(new ArrayDeque<>());
    }
  }

  private final class Change {
    private final int number;
    private final long target;
    private final Runnable then;
    private final Deque<Entry> masters = new ArrayDeque<>();
    private int idleSteps;
    private long confirmations;

    Change(int number, long target, Runnable then) {
      this.number = number;
      this.target = target;
      this.then = then;
    }

    void start(Deque<Entry> bestFirst) {
      // Those that may have a spare can best be lost.
      bestFirst.stream().filter(entry -> entry.role() == Role.SOLE).forEach(masters::add);
      bestFirst.stream().filter(entry -> entry.role() != Role.SOLE).forEach(masters::add);
      step();
    }

    private void step() {
      boolean isDone = store.budget().bytes() <= target;
      boolean waits = isDone ? capacity.mostUnconfirmed() > 0 : !mayShed();
      if (number != change || (isDone && !waits)) {
        then.run();
        return;
      }
      idleSteps = waits && confirmations == capacity.confirmations() ? idleSteps + 1 : 0;
      confirmations = capacity.confirmations();
      if (!waits) {
        shed();
      } else if (idleSteps == MOST_IDLE_STEPS) {
        capacity.forgetSilent();
      }
      loop.schedule(STEP, this::step);
    }

    /** One slow peer does not hold up what another has room for. */
    private boolean mayShed() {
      return capacity.mostUnconfirmed() <= MOST_UNCONFIRMED
          || (!masters.isEmpty() && readyFor(masters.element()) != null);
    }

    private @Nullable NodeId readyFor(Entry entry) {
      return capacity.readyFor(entry.length() + Entry.LEAST_SIZE, MOST_UNCONFIRMED);
    }

    private void shed() {
      long used = store.used().bytes();
      while (!masters.isEmpty() && used - store.used().bytes() < BYTES_PER_STEP && mayShed()) {
        handOver(masters.remove());
      }
      long next =
          masters.isEmpty() && mayShed()
              ? store.used().bytes() - BYTES_PER_STEP
              : store.used().bytes();
      store.resize(new ByteSize(Math.max(target, view.peers().isEmpty() ? 0 : next)));
    }

    /** A large body is left to eviction, which moves it block by block. */
    private void handOver(Entry entry) {
      if (entry.isListed() && entry.length() <= 4 * BYTES_PER_STEP) {
        NodeId peer = readyFor(entry);
        if (peer == null) {
          peer = capacity.bestFor(store.copyOf(entry), entry.length() + Entry.LEAST_SIZE);
        }
        if (peer != null) {
          migrator.send(peer, entry, entry.blockIndexes(), Role.SOLE);
        }
        store.remove(entry);
      }
    }
  }
}
