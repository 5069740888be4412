package covey.cluster.flight;

import covey.cache.message.Failure;
import covey.cluster.transport.NodeId;

/** Why a flight brings no answer, or no more bytes. */
public sealed interface Setback {
  Setback ON_YOUR_OWN = new OnYourOwn();
  Setback RAN_SHORT = new RanShort();

  /** There is nothing to share, so each waiter must ask the origin for itself. */
  record OnYourOwn() implements Setback {}

  /** The source stopped through no fault of the object. The rest can be fetched again. */
  record RanShort() implements Setback {}

  /** The peer that was sending died or stalled. */
  record PeerLost(NodeId peer) implements Setback {}

  /**
   * The origin failed.
   *
   * @param status the error that it answered with, or 0 if it gave no (complete) answer
   */
  record OriginFailed(Failure failure, int status) implements Setback {}
}
