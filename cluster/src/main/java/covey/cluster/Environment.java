package covey.cluster;

import covey.cache.BufferBudget;
import covey.cache.ByteSize;
import covey.cache.store.BlockStore;
import covey.cluster.loop.Loop;
import covey.cluster.transport.Transport;
import java.util.concurrent.Executor;
import java.util.function.DoubleSupplier;
import java.util.random.RandomGenerator;

/**
 * What a node runs on, real or simulated.
 *
 * @param callbacks completes the futures that a program may attach blocking code to
 * @param hotTier how much of the memory may be held by reference
 * @param buffers the budget for what requests hold
 * @param cpu the share of the processors in use since the last call
 */
record Environment(
    Transport transport,
    Loop loop,
    Executor callbacks,
    BlockStore bytes,
    ByteSize hotTier,
    BufferBudget buffers,
    RandomGenerator random,
    DoubleSupplier cpu) {}
