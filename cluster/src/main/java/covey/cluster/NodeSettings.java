package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.PublicApi;
import covey.cache.replace.Replacement;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in a group.
 *
 * @param url where clients reach this node; empty if it serves none
 * @param adminUrl where operators reach it; empty if it has no admin port
 * @param memory the bound on stored bytes, headers included
 * @param lookup null chooses by the transport and the size of the group
 * @param queryTimeout how long a miss waits for a silent group to say who has an object
 */
@PublicApi
public record NodeSettings(
    String name,
    String url,
    String adminUrl,
    ByteSize memory,
    @Nullable Lookup lookup,
    Duration queryTimeout,
    Replacement policy) {

  public static final Duration DEFAULT_QUERY_TIMEOUT = Duration.ofMillis(40);

  /** A node that serves no clients of its own, with default settings. */
  public static NodeSettings of(String name, ByteSize memory) {
    return new NodeSettings(
        name, "", "", memory, null, DEFAULT_QUERY_TIMEOUT, Replacement.BALANCED);
  }

  Member member(NodeId id) {
    return new Member(id, name, Member.Role.CACHE, memory, url, adminUrl);
  }

  public NodeSettings with(Lookup other) {
    return new NodeSettings(name, url, adminUrl, memory, other, queryTimeout, policy);
  }

  public NodeSettings with(Replacement other) {
    return new NodeSettings(name, url, adminUrl, memory, lookup, queryTimeout, other);
  }
}
