package covey.cluster.wire;

/**
 * The recent invalidations of one key, as one node has seen them.
 *
 * @param sum of their random ids: equal on two nodes only if both have seen the same ones
 * @param ageNanos since the last of them
 */
public record Tombstone(long sum, long ageNanos) {}
