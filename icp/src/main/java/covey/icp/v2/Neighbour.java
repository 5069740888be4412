package covey.icp.v2;

import java.net.InetSocketAddress;

/**
 * A cache outside the group.
 *
 * @param isParent whether it also fetches what it lacks, which a sibling does not
 */
public record Neighbour(InetSocketAddress icp, int httpPort, boolean isParent) {}
