package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.disk.DiskStore;
import org.jspecify.annotations.Nullable;

/**
 * What one node holds, and what it has done since it started.
 *
 * @param localHits responses from this node's store
 * @param peerHits responses that another member supplied
 * @param misses responses for which the origin was asked, those that shared a fetch included
 * @param originRequests calls to a loader
 * @param disk null without one
 */
public record Statistics(
    long objects,
    ByteSize stored,
    long localHits,
    long peerHits,
    long misses,
    long originRequests,
    long queryTimeouts,
    long messagesSent,
    DiskStore.@Nullable Status disk) {}
