package covey.icp.v2;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The queries under way, and which neighbours are worth waiting for (RFC 2187 section 5). A silent
 * one is still asked, so that it can come back. It has no clock and no socket.
 */
final class Polls {
  static final int SILENCES_TO_SET_ASIDE = 3;
  private static final int MOST_OPEN = 4096;

  private final List<Neighbour> neighbours;
  private final Map<Neighbour, Integer> silences = new HashMap<>();
  private final Map<Integer, Poll> open = new HashMap<>();

  private final class Poll {
    final String url;
    final CompletableFuture<Optional<Offer>> result;
    final Set<Neighbour> unheard = new HashSet<>(neighbours);
    @Nullable Offer best;

    Poll(String url, CompletableFuture<Optional<Offer>> result) {
      this.url = url;
      this.result = result;
    }

    boolean isDecided() {
      return (best != null && best.isHit()) || unheard.stream().allMatch(Polls.this::isSetAside);
    }
  }

  Polls(List<Neighbour> neighbours) {
    this.neighbours = List.copyOf(neighbours);
  }

  /** Returns whether the query is to be sent. If so, {@link #expire} must follow. */
  boolean open(Datagram query, CompletableFuture<Optional<Offer>> result) {
    Poll poll = new Poll(query.url(), result);
    boolean opened;
    boolean decided;
    synchronized (this) {
      opened = open.size() < MOST_OPEN && open.putIfAbsent(query.number(), poll) == null;
      decided = !opened || poll.isDecided();
    }
    if (decided) {
      result.complete(Optional.empty());
    }
    return opened;
  }

  /** Returns whether the reply was expected. */
  boolean hear(InetSocketAddress from, Datagram reply) {
    Poll poll;
    Offer best;
    synchronized (this) {
      poll = open.get(reply.number());
      Neighbour sender =
          neighbours.stream().filter(listed -> listed.icp().equals(from)).findFirst().orElse(null);
      if (poll == null
          || sender == null
          || !poll.url.equals(reply.url())
          || !poll.unheard.remove(sender)) {
        return false;
      }
      silences.remove(sender);
      boolean hit = reply.opcode() == Datagram.Opcode.HIT;
      if (hit
          || (poll.best == null && sender.isParent() && reply.opcode() == Datagram.Opcode.MISS)) {
        poll.best = new Offer(sender, hit);
      }
      if (poll.unheard.isEmpty()) {
        open.remove(reply.number());
      }
      if (!poll.isDecided()) {
        return true;
      }
      best = poll.best;
    }
    poll.result.complete(Optional.ofNullable(best));
    return true;
  }

  /** Ends a query, and returns whether its asker was still waiting. */
  boolean expire(int number) {
    Poll poll;
    synchronized (this) {
      poll = open.remove(number);
      if (poll == null) {
        return false;
      }
      for (Neighbour silent : poll.unheard) {
        silences.merge(silent, 1, (before, one) -> Math.min(before + one, SILENCES_TO_SET_ASIDE));
      }
    }
    return poll.result.complete(Optional.ofNullable(poll.best));
  }

  synchronized boolean isSetAside(Neighbour neighbour) {
    return silences.getOrDefault(neighbour, 0) >= SILENCES_TO_SET_ASIDE;
  }
}
