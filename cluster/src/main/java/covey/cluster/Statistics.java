package covey.cluster;

import covey.cache.ByteSize;

/**
 * What one node holds, and what it has done since it started.
 *
 * @param localHits responses from this node's store
 * @param peerHits responses that another member supplied
 * @param misses responses for which the origin was asked, those that shared a fetch included
 * @param originRequests calls to a loader
 */
public record Statistics(
    long objects,
    ByteSize stored,
    long localHits,
    long peerHits,
    long misses,
    long originRequests,
    long queryTimeouts,
    long messagesSent) {}
