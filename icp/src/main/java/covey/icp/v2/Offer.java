package covey.icp.v2;

/** A neighbour to fetch from: one that claims a copy, or else a parent that would get one. */
public record Offer(Neighbour neighbour, boolean isHit) {}
