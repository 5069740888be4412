package covey.cluster.collapse;

import covey.cache.message.Failure;
import covey.cluster.transport.NodeId;

/** Why a fetch brings no answer, or no more bytes. */
public sealed interface FetchFailure {
  FetchFailure NOT_SHAREABLE = new NotShareable();
  FetchFailure INTERRUPTED = new Interrupted();

  /** There is nothing to share, so each waiter must ask the origin for itself. */
  record NotShareable() implements FetchFailure {}

  /** The source stopped through no fault of the object. The rest can be fetched again. */
  record Interrupted() implements FetchFailure {}

  /** The peer that was sending died or stalled. */
  record PeerLost(NodeId peer) implements FetchFailure {}

  /** The origin gave no answer, or only a part of one. */
  record OriginFailed(Failure failure) implements FetchFailure {}

  /** The origin answered a revalidation with an error, for which a stale copy may stand in. */
  record OriginError(int status) implements FetchFailure {}
}
