package covey.cluster.peer;

import covey.cache.http.StoredResponse;
import covey.cache.message.Cancellable;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.QueryMessages;
import org.jspecify.annotations.Nullable;

/** What a search of the group came to. */
public sealed interface PeerLookupResult {
  /**
   * A peer has it. The body's times are on this node's clock.
   *
   * @param takesClients whether a client could be sent there: it is not busy, and lacks no purge
   */
  record Found(
      NodeId peer, long length, boolean takesClients, QueryMessages.@Nullable InlineBody inline)
      implements PeerLookupResult {}

  /**
   * Nobody is known to have it.
   *
   * @param stale the latest copy that would do if the origin confirmed it
   * @param resumesAt the first position from which some peer has the wanted bytes again
   * @param lease to be held for as long as the origin is being asked
   */
  record NotFound(@Nullable Stale stale, long resumesAt, Cancellable lease)
      implements PeerLookupResult {}

  /** A peer's stale copy, with times on this node's clock. */
  record Stale(NodeId holder, StoredResponse head) {}
}
