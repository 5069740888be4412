package covey.proxy.balancer;

import covey.cluster.group.Member;
import covey.proxy.FrontServer;
import covey.proxy.ProxySettings;
import covey.proxy.downstream.Descriptors;
import covey.proxy.upstream.UpstreamSettings;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A front router. It is bound first, and serves once it knows a group. {@link RouterPipeline} says
 * what happens to a request.
 */
public final class RouterServer extends FrontServer {
  private @Nullable RouterPipeline pipeline;
  private boolean checksPurges;

  /** Takes the port. With the routing of a reverse proxy, the origin stands in for the nodes. */
  public RouterServer(ProxySettings settings) throws IOException {
    super("covey-router", settings);
  }

  /**
   * Makes the router apply {@code allow-purge} itself. Otherwise the nodes alone decide whether its
   * clients may purge. Call before {@link #start}.
   */
  public void checkPurges() {
    checksPurges = true;
  }

  /** The supplier must give the same list until the group changes, and never block. */
  public void start(BalancerSettings balancing, Supplier<List<Member>> members) throws IOException {
    Descriptors descriptors = Descriptors.available();
    UpstreamSettings upstream = settings().protocols().upstream(descriptors.origins(), buffers());
    pipeline = new RouterPipeline(settings(), isOnLoopback(), upstream, balancing, members);
    serve(
        pipeline.chain(openAccessControl(Set.of()), checksPurges),
        /* takesHandoffs= */ false,
        descriptors);
  }

  @Override
  public void close() {
    try (RouterPipeline stopping = pipeline) {
      pipeline = null;
      super.close();
    }
  }
}
