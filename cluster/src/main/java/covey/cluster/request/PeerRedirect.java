package covey.cluster.request;

import covey.cache.message.Response;
import covey.cluster.group.Member;
import java.util.Optional;

/** A client's chance to go to the peer that has its object, rather than have it relayed. */
@FunctionalInterface
public interface PeerRedirect {
  PeerRedirect NEVER = (holder, length) -> Optional.empty();

  /**
   * Called on the loop, before anything has gone to the request's sink.
   *
   * @param length of the whole object, or {@link Response#UNKNOWN_LENGTH}
   * @return what sends the client there, if it is to go. That runs outside the loop, and the sink
   *     hears nothing.
   */
  Optional<Runnable> to(Member holder, long length);
}
