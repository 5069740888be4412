package covey.cluster.request;

import covey.cache.http.ByteRange;
import covey.cache.http.RequestDirectives;
import covey.cache.http.SelectingHeaders;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Variant;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cluster.fetch.FetchPlan;
import covey.cluster.purge.PurgeEpoch;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.LookupSpec;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A client's GET or HEAD, with what has been read from it, and its way to the origin. */
record CacheRequest(
    Request request,
    Loader loader,
    PeerRedirect redirect,
    RequestDirectives directives,
    SelectingHeaders selectors) {
  String key() {
    return request.key();
  }

  /** Whether it may wait for a fetch that another client's request began. */
  boolean sharesFetches() {
    return !directives.noCache() && !directives.authorized() && !request.isHead();
  }

  /** Whether a stored response is this client's to see, fresh or not. */
  boolean maySee(StoredResponse copy) {
    return copy.variant().suits(selectors)
        && (!directives.authorized() || copy.freshness().openToAuthorized());
  }

  CacheRequest withoutRange() {
    Request whole = request.with(request.headers().without("Range").without("If-Range"));
    return new CacheRequest(whole, loader, redirect, directives, selectors);
  }

  /** Wants a usable response, starting with the client's first range. */
  LookupSpec spec(Variant slot, @Nullable StoredResponse stale, FetchPlan.Mode mode) {
    List<ByteRange> ranges = ByteRange.of(request.headers());
    ByteRange range =
        ranges.isEmpty() || request.rules().fetchWhole() ? ByteRange.ALL : ranges.get(0);
    boolean shared = mode == FetchPlan.Mode.SHARED || mode == FetchPlan.Mode.ORIGIN_ONLY;
    return new LookupSpec(
        key(),
        selectors,
        slot,
        directives,
        request.isHead() && !shared ? null : range,
        stale == null ? 0 : stale.version(),
        null,
        shared);
  }

  /** Wants more of one body. */
  FetchPlan continuation(
      StoredResponse head,
      Span span,
      boolean originOnly,
      Set<NodeId> failedPeers,
      PurgeEpoch lookedUpAt) {
    boolean shared = head.isResumable() && !directives.onlyIfCached();
    LookupSpec spec =
        new LookupSpec(
            key(),
            selectors,
            head.variant(),
            directives,
            ByteRange.of(span),
            0,
            head.identity(),
            shared);
    FetchPlan.Mode mayAskOrigin = originOnly ? FetchPlan.Mode.ORIGIN_ONLY : FetchPlan.Mode.SHARED;
    FetchPlan.Mode mode = shared ? mayAskOrigin : FetchPlan.Mode.PEERS_ONLY;
    return new FetchPlan(
        request, loader, spec, mode, head, lookedUpAt, Set.copyOf(failedPeers), null);
  }
}
