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

  /**
   * The origin failed.
   *
   * @param status the error that it answered with, or 0 if it gave no (complete) answer
   */
  record OriginFailed(Failure failure, int status) implements FetchFailure {}
}
