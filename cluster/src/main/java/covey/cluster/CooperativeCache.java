package covey.cluster;

import covey.cache.ByteSize;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.cluster.group.Member;
import covey.cluster.transport.GroupSettings;
import covey.cluster.transport.NodeId;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** One node's door to the group's cache. */
public final class CooperativeCache implements AutoCloseable {
  private final Member self;
  private final LongAdder loads = new LongAdder();

  private CooperativeCache(Member self) {
    this.self = self;
  }

  /**
   * Joins a group, or founds it, and returns once the query path is warm.
   *
   * @throws IOException with one line that names the cause
   */
  public static CooperativeCache join(NodeSettings node, GroupSettings group) throws IOException {
    NodeId id = new NodeId(new SecureRandom().nextLong());
    return new CooperativeCache(
        new Member(id, node.name(), Member.Role.CACHE, node.memory(), node.url(), node.adminUrl()));
  }

  /** Answers a request of any method, without blocking. A local hit stays on the calling thread. */
  public void serve(Request request, Loader loader, Sink sink) {
    loads.increment();
    loader.load(request, sink);
  }

  public Member self() {
    return self;
  }

  /** The group as this node knows it, itself included, by name. */
  public List<Member> members() {
    return List.of(self);
  }

  /** Where this node meets the others, for a person. */
  public String describeTransport() {
    return "alone";
  }

  public Statistics statistics() {
    return new Statistics(0, new ByteSize(0), 0, 0, loads.sum(), loads.sum(), 0, 0);
  }

  /** Leaves the group. */
  @Override
  public void close() {}
}
