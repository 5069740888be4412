package covey.proxy.balancer;

import covey.cache.message.CachePolicy;
import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.downstream.ClientBody;
import covey.proxy.failover.Failover;
import covey.proxy.route.OriginTarget;
import covey.proxy.route.RoutedRequest;
import covey.proxy.upstream.ConnectionLogin;
import covey.proxy.upstream.OriginClient;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The ways that are open to one request. */
final class BackendSelector implements RetryingCall.Ways {
  /** A client's connection, where that is what is allocated. */
  static final class Session {
    private final String first;
    private volatile @Nullable Backend node;

    Session(String first) {
      this.first = first;
    }
  }

  /**
   * A request as it is passed on.
   *
   * @param target as the client sent it
   * @param bypass how the origin would be asked, if it may be
   * @param login keeps the connections of a client that logs them in apart from those of others
   * @param hop the router's member of {@code Via}
   */
  record Asked(
      Request request,
      String target,
      @Nullable ClientBody body,
      @Nullable RoutedRequest bypass,
      @Nullable ConnectionLogin login,
      String hop) {
    boolean hasBody() {
      return body != null && body.length() != 0;
    }
  }

  private final BackendPool backends;
  private final OriginClient nodes;
  private final OriginClient origins;
  private final Asked asked;
  private final Session session;
  private final Predicate<Backend> allowed;

  BackendSelector(
      BackendPool backends,
      OriginClient nodes,
      OriginClient origins,
      Asked asked,
      Session session,
      Predicate<Backend> allowed) {
    this.backends = backends;
    this.nodes = nodes;
    this.origins = origins;
    this.asked = asked;
    this.session = session;
    this.allowed = allowed;
  }

  @Override
  public @Nullable Backend enter(List<Backend> tried) {
    Backend node =
        backends.enter(
            asked.target(),
            asked.request().key(),
            session.node,
            allowed.and(each -> !tried.contains(each)));
    session.node = node;
    return node;
  }

  OriginTarget route(Backend node) {
    return new OriginTarget(node.address(), asked.target(), CachePolicy.DEFAULT);
  }

  @Override
  public Cancellable ask(Backend node, Headers fields, Sink sink) {
    return nodes.fetch(
        route(node), asked.request().with(fields), asked.hop(), asked.body(), asked.login(), sink);
  }

  @Override
  public @Nullable Cancellable bypass(UnaryOperator<Headers> change, Sink sink) {
    RoutedRequest plan = asked.bypass();
    return plan == null
        ? null
        : Failover.fetch(
            plan,
            plan.request().with(change.apply(plan.request().headers())),
            asked.hasBody(),
            (route, outgoing, answer) ->
                origins.fetch(route, outgoing, asked.hop(), asked.body(), asked.login(), answer),
            sink);
  }

  @Override
  public void served(long bytes) {
    backends.learner().saw(session.first, asked.target(), bytes);
  }
}
