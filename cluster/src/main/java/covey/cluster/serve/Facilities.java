package covey.cluster.serve;

import covey.cache.BufferBudget;
import covey.cache.store.Store;
import covey.cluster.disk.Disk;
import covey.cluster.fetch.Fetcher;
import covey.cluster.fetch.Origins;
import covey.cluster.fetch.Uncacheable;
import covey.cluster.keep.Counters;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Guard;
import covey.cluster.purge.Purges;
import covey.cluster.purge.Vigil;

/** The parts of a node that a request uses. */
public record Facilities(
    Loop loop,
    Store store,
    Disk disk,
    Fetcher fetcher,
    Origins origins,
    Uncacheable uncacheable,
    Guard guard,
    Vigil vigil,
    Purges purges,
    Counters counters,
    Tally tally,
    BufferBudget buffers) {}
