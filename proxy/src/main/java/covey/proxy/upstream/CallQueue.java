package covey.proxy.upstream;

import covey.cache.BufferBudget;
import covey.proxy.route.Origin;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Lets calls to origins begin while there are memory and descriptors for them, and has the others
 * wait in order. Some room is kept for origins that have few calls, so that one that hangs cannot
 * hold up all. What waits is bounded by the clients' own share of the memory.
 */
final class CallQueue {
  private static final int FEW_CALLS = 4;

  private final BufferBudget buffers;
  private final int mostCalls;
  private final long longestWaitNanos;
  private final Map<Origin, Integer> callsByOrigin = new HashMap<>();
  private final Set<Ticket> waiting = new LinkedHashSet<>();
  private int calls;
  private boolean admitting;

  CallQueue(BufferBudget buffers, int mostCalls, Duration longestWait) {
    this.buffers = buffers;
    this.mostCalls = mostCalls;
    this.longestWaitNanos = longestWait.toNanos();
  }

  /** One call's place, first in the queue and then among the running. */
  final class Ticket {
    private final Origin origin;
    private final long bytes;
    private final Runnable begin;
    private final Runnable refuse;
    private final BufferBudget.Reservation memory = buffers.origins().reserve(0);
    private long queuedAt;
    private boolean running;

    /**
     * Once it has been submitted, one of the two actions runs, unless it is closed first.
     *
     * @param bytes what the call holds when it begins
     */
    Ticket(Origin origin, long bytes, Runnable begin, Runnable refuse) {
      this.origin = origin;
      this.bytes = bytes;
      this.begin = begin;
      this.refuse = refuse;
    }

    BufferBudget.Reservation memory() {
      return memory;
    }

    void submit() {
      synchronized (CallQueue.this) {
        boolean few = callsByOrigin.getOrDefault(origin, 0) < FEW_CALLS;
        if (!(waiting.isEmpty() && hasRoom()) && !(few && hasSpareRoom())) {
          queuedAt = System.nanoTime();
          waiting.add(this);
          return;
        }
        occupy();
      }
      begin.run();
    }

    private void occupy() {
      running = true;
      calls++;
      callsByOrigin.merge(origin, 1, Integer::sum);
      memory.resize(bytes);
    }

    /** Gives up the place. A second call does nothing. */
    void close() {
      memory.close();
      synchronized (CallQueue.this) {
        if (running) {
          running = false;
          calls--;
          callsByOrigin.computeIfPresent(origin, (same, count) -> count == 1 ? null : count - 1);
        } else {
          waiting.remove(this);
        }
        if (waiting.isEmpty()) {
          return;
        }
      }
      admit();
    }
  }

  private boolean hasRoom() {
    return calls < mostCalls - mostCalls / 8 && buffers.origins().hasRoom();
  }

  private boolean hasSpareRoom() {
    return calls < mostCalls && buffers.clients().hasRoom();
  }

  synchronized boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  /** Refuses those that have waited too long, and uses memory that others have freed. */
  void sweep() {
    List<Ticket> late = new ArrayList<>();
    synchronized (this) {
      long now = System.nanoTime();
      for (Iterator<Ticket> each = waiting.iterator(); each.hasNext(); ) {
        Ticket ticket = each.next();
        if (now - ticket.queuedAt < longestWaitNanos) {
          break;
        }
        each.remove();
        late.add(ticket);
      }
    }
    late.forEach(ticket -> ticket.refuse.run());
    admit();
  }

  /** One thread at a time, since a call that fails at once comes back here. */
  private void admit() {
    synchronized (this) {
      if (admitting) {
        return;
      }
      admitting = true;
    }
    for (Ticket next = next(); next != null; next = next()) {
      next.begin.run();
    }
  }

  private synchronized @Nullable Ticket next() {
    admitting = !waiting.isEmpty() && hasRoom();
    if (!admitting) {
      return null;
    }
    Ticket first = waiting.iterator().next();
    waiting.remove(first);
    first.occupy();
    return first;
  }
}
