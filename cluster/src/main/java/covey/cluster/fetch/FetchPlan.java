package covey.cluster.fetch;

import covey.cache.http.StoredResponse;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cluster.collapse.Waiter;
import covey.cluster.group.Member;
import covey.cluster.purge.PurgeEpoch;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.LookupSpec;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One fetch to be made.
 *
 * @param known a stale copy to revalidate, or the body that a pinned want continues
 * @param lookedUpAt when the known copy was looked up
 * @param failedPeers peers that have already failed this request
 * @param leader the client whose request this is; null if nobody could use a private answer
 */
public record FetchPlan(
    Request request,
    Loader loader,
    LookupSpec spec,
    Mode mode,
    @Nullable StoredResponse known,
    PurgeEpoch lookedUpAt,
    Set<NodeId> failedPeers,
    @Nullable Leader leader) {

  FetchPlan revalidating(StoredResponse stale) {
    return new FetchPlan(request, loader, spec, mode, stale, lookedUpAt, failedPeers, leader);
  }

  FetchPlan withoutLeader() {
    return new FetchPlan(request, loader, spec, mode, known, lookedUpAt, failedPeers, null);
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
    UNCOLLAPSED
  }

  /** The client for whom the origin is asked. */
  public interface Leader extends Waiter {
    void interim(int status, Headers headers);

    /** Tells whether the client goes to the holder itself, and so leaves the fetch. */
    boolean goesTo(Member holder, long length);

    /** Takes an answer that is for this client alone, in place of the fetch's. */
    Sink takePrivately(@Nullable ForwardReason refusal, int originStatus);
  }
}
