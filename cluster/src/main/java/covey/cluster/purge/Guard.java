package covey.cluster.purge;

import static java.util.Objects.requireNonNull;

import covey.cache.Digest;
import covey.cache.http.Head;
import covey.cache.store.Ban;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps purged responses from coming back: from a fetch that began before the purge, or from a peer
 * that has not heard of it yet. It remembers the latest bans, and assumes the worst of older ones.
 */
public final class Guard {
  private static final int MOST_KEYS = 100_000;
  private static final int MOST_OTHERS = 1000;

  /** When a ban was applied here, by the clock and in the order of all bans. */
  private record Moment(long at, long number) {}

  private record Broad(Ban ban, Moment moment) {}

  private final Loop loop;
  private final Map<Long, Moment> keys = new LinkedHashMap<>();
  private final Deque<Broad> latestFirst = new ArrayDeque<>();
  private final Map<NodeId, Long> sharedUntil = new HashMap<>();
  private @Nullable Moment forgotten;
  private @Nullable Moment latest;
  private long count;
  private long digest;

  public Guard(Loop loop) {
    this.loop = loop;
  }

  /** Goes with every response that this node sends a peer: it has survived these purges. */
  public long digest() {
    return digest;
  }

  /** How many bans this node has applied. */
  public long count() {
    return count;
  }

  /** Whether a ban that came after so many others names a response. */
  public boolean bannedAfter(long earlier, String key, Head head) {
    return earlier < count && isBanned(key, head, moment -> moment.number > earlier);
  }

  /** Whether a response from a peer, with times on this node's clock, may be used. */
  public boolean admits(NodeId peer, long peersDigest, String key, Head head) {
    if (isInStep(peer, peersDigest)) {
      return true;
    }
    long since = Math.max(head.askedAt(), sharedUntil.getOrDefault(peer, Long.MIN_VALUE));
    return !isBanned(key, head, moment -> moment.at >= since);
  }

  /** Whether a peer has applied the same purges as this node. */
  public boolean isInStep(NodeId peer, long peersDigest) {
    if (peersDigest == digest) {
      shared(peer, loop.nanos());
    }
    return peersDigest == digest;
  }

  /** Whether a peer may lack a purge that this node has applied. */
  boolean mayLag(NodeId peer) {
    return latest != null && sharedUntil.getOrDefault(peer, Long.MIN_VALUE) <= latest.at;
  }

  void shared(NodeId peer, long until) {
    sharedUntil.merge(peer, until, Math::max);
  }

  void retain(Set<NodeId> peers) {
    sharedUntil.keySet().retainAll(peers);
  }

  void applied(List<Ban> bans, long newDigest) {
    digest = newDigest;
    for (Ban ban : bans) {
      Moment moment = new Moment(loop.nanos(), ++count);
      latest = moment;
      if (ban.scope() == Ban.Scope.KEY) {
        long key = Digest.of(ban.subject());
        keys.remove(key);
        keys.put(key, moment);
      } else {
        latestFirst.addFirst(new Broad(ban, moment));
      }
      if (keys.size() > MOST_KEYS) {
        forget(requireNonNull(keys.remove(keys.keySet().iterator().next())));
      } else if (latestFirst.size() > MOST_OTHERS) {
        forget(latestFirst.removeLast().moment);
      }
    }
  }

  private void forget(Moment moment) {
    forgotten = forgotten == null || moment.number > forgotten.number ? moment : forgotten;
  }

  private boolean isBanned(String key, Head head, Predicate<Moment> isLater) {
    Moment ofKey = keys.get(Digest.of(key));
    if ((forgotten != null && isLater.test(forgotten)) || (ofKey != null && isLater.test(ofKey))) {
      return true;
    }
    return latestFirst.stream()
        .takeWhile(broad -> isLater.test(broad.moment))
        .anyMatch(broad -> broad.ban.matches(key, head));
  }
}
