package covey.cluster.request;

import covey.cache.BufferBudget;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.fetch.Fetcher;
import covey.cluster.fetch.HitForMiss;
import covey.cluster.fetch.OriginFetcher;
import covey.cluster.loop.Loop;
import covey.cluster.placement.PopularitySync;
import covey.cluster.purge.PauseDetector;
import covey.cluster.purge.PurgeFence;
import covey.cluster.purge.Purges;
import java.util.concurrent.Executor;

/** The parts of a node that a request uses. */
public record NodeContext(
    Loop loop,
    Executor callbacks,
    Store store,
    Disk disk,
    Fetcher fetcher,
    OriginFetcher origins,
    HitForMiss hitForMiss,
    PurgeFence fence,
    PauseDetector pauses,
    Purges purges,
    PopularitySync counters,
    ResponseCounters responses,
    BufferBudget buffers) {}
