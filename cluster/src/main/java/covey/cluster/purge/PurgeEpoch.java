package covey.cluster.purge;

/**
 * A moment in the order of a node's bans. A response that was known at one epoch must be checked
 * against the bans since, before it is stored or shared.
 *
 * @param bans how many the node had applied
 */
public record PurgeEpoch(long bans) {
  public static final PurgeEpoch FIRST = new PurgeEpoch(0);

  public boolean isAfter(PurgeEpoch other) {
    return bans > other.bans;
  }

  public PurgeEpoch plus(int more) {
    return new PurgeEpoch(bans + more);
  }
}
