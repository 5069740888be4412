package covey.cluster.request;

import covey.cache.message.Response;
import covey.cluster.group.Member;

/** A client's chance to go to the peer that has its object, rather than have it relayed. */
@FunctionalInterface
public interface PeerRedirect {
  PeerRedirect NEVER = (holder, length) -> false;

  /**
   * Called on the loop, before anything has gone to the request's sink.
   *
   * @param length of the whole object, or {@link Response#UNKNOWN_LENGTH}
   * @return whether the caller has taken the request over; the sink then hears nothing
   */
  boolean take(Member holder, long length);
}
