package covey.cluster.serve;

import covey.cache.http.ByteRange;
import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Selectors;
import covey.cache.http.Span;
import covey.cache.http.Variant;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cluster.fetch.Order;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Want;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A client's GET or HEAD, with what has been read from it, and its way to the origin. */
record Errand(Request request, Loader loader, Detour detour, Demand demand, Selectors selectors) {
  String key() {
    return request.key();
  }

  Errand withoutRange() {
    Request whole = request.with(request.headers().without("Range").without("If-Range"));
    return new Errand(whole, loader, detour, demand, selectors);
  }

  /** Wants a usable response, starting with the client's first range. */
  Want want(Variant slot, @Nullable Head stale, Order.Mode mode) {
    List<ByteRange> ranges = ByteRange.of(request.headers());
    ByteRange range = ranges.isEmpty() ? ByteRange.ALL : ranges.get(0);
    boolean shared = mode == Order.Mode.SHARED || mode == Order.Mode.ORIGIN_ONLY;
    return new Want(
        key(),
        selectors,
        slot,
        demand,
        request.isHead() && !shared ? null : range,
        stale == null ? 0 : stale.version(),
        null,
        shared);
  }

  /** Wants more of one body. */
  Order continuation(Head head, Span span, boolean originOnly, Set<NodeId> shunned, long bansSeen) {
    boolean shared = head.isResumable() && !demand.onlyIfCached();
    Want want =
        new Want(
            key(),
            selectors,
            head.variant(),
            demand,
            ByteRange.of(span),
            0,
            head.identity(),
            shared);
    Order.Mode mayAskOrigin = originOnly ? Order.Mode.ORIGIN_ONLY : Order.Mode.SHARED;
    Order.Mode mode = shared ? mayAskOrigin : Order.Mode.PEERS_ONLY;
    return new Order(request, loader, want, mode, head, bansSeen, Set.copyOf(shunned), null);
  }
}
