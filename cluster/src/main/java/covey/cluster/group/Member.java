package covey.cluster.group;

import covey.cache.ByteSize;
import covey.cache.PublicApi;
import covey.cluster.transport.NodeId;

/**
 * A node as it advertises itself.
 *
 * @param url where clients reach it; empty if it serves none
 * @param adminUrl where operators reach it; empty if it has no admin port
 * @param capacity its weight in the choice of homes
 */
@PublicApi
public record Member(
    NodeId id, String name, Role role, ByteSize capacity, String url, String adminUrl) {

  /** What a member does for the group. */
  public enum Role {
    /** Holds copies and is home to keys. */
    CACHE,
    /** Only follows the membership. */
    OBSERVER
  }
}
