package covey.cluster.fetch;

import covey.cache.http.Head;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Reason;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cluster.flight.Waiter;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Want;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One fetch to be made.
 *
 * @param known a stale copy to revalidate, or the body that a pinned want continues
 * @param bansSeen how many bans the node had applied when the known copy was looked up
 * @param shunned peers that have already failed this request
 * @param starter the client whose request this is; null if nobody could use a private answer
 */
public record Order(
    Request request,
    Loader loader,
    Want want,
    Mode mode,
    @Nullable Head known,
    long bansSeen,
    Set<NodeId> shunned,
    @Nullable Starter starter) {

  Order revalidating(Head stale) {
    return new Order(request, loader, want, mode, stale, bansSeen, shunned, starter);
  }

  Order withoutStarter() {
    return new Order(request, loader, want, mode, known, bansSeen, shunned, null);
  }

  /** Who may be asked. */
  public enum Mode {
    /** The group, and then the origin on behalf of all. */
    SHARED,
    /** The group and no more. */
    PEERS_ONLY,
    /** The origin at once, on behalf of all. */
    ORIGIN_ONLY,
    /** The origin at once. Without a known copy, the client's request goes out as it came. */
    ALONE
  }

  /** The client for whom the origin is asked. */
  public interface Starter extends Waiter {
    void interim(int status, Headers headers);

    /** Tells whether the client goes to the holder itself, and so leaves the flight. */
    boolean goesTo(Member holder, long length);

    /** Takes an answer that is for this client alone, in place of the flight's. */
    Sink takePrivately(@Nullable Reason refusal, int originStatus);
  }
}
