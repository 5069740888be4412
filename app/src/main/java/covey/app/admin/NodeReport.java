package covey.app.admin;

import covey.cluster.CooperativeCache;
import covey.cluster.Statistics;

/** The body of {@code GET /api/node}: a node's {@link Statistics}, with sizes in bytes. */
public record NodeReport(
    String name,
    long capacity,
    long stored,
    long objects,
    long localHits,
    long peerHits,
    long misses,
    long originRequests,
    long queryTimeouts,
    long messagesSent) {

  static NodeReport of(CooperativeCache cache) {
    Statistics now = cache.statistics();
    return new NodeReport(
        cache.self().name(),
        cache.self().capacity().bytes(),
        now.stored().bytes(),
        now.objects(),
        now.localHits(),
        now.peerHits(),
        now.misses(),
        now.originRequests(),
        now.queryTimeouts(),
        now.messagesSent());
  }
}
