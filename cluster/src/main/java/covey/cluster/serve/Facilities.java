package covey.cluster.serve;

import covey.cache.store.Store;
import covey.cluster.fetch.Fetcher;
import covey.cluster.fetch.Origins;
import covey.cluster.fetch.Uncacheable;
import covey.cluster.keep.Counters;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Invalidations;
import covey.cluster.purge.Tombstones;

/** The parts of a node that a request uses. */
public record Facilities(
    Loop loop,
    Store store,
    Fetcher fetcher,
    Origins origins,
    Uncacheable uncacheable,
    Tombstones tombstones,
    Invalidations invalidations,
    Counters counters,
    Tally tally) {}
