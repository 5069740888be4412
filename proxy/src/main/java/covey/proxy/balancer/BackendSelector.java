package covey.proxy.balancer;

import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.downstream.WebSockets;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.route.OriginTarget;
import covey.proxy.upstream.OriginClient;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Chooses the nodes for one request, and sends it to them or to the origin. */
final class BackendSelector implements RetryingCall.Upstreams {
  /** A client's connection, where that is what is allocated. */
  static final class Session {
    private final String first;
    private volatile @Nullable Backend node;

    Session(String first) {
      this.first = first;
    }
  }

  private final BackendPool backends;
  private final OriginClient nodes;
  private final @Nullable OriginChain toOrigin;
  private final RequestContext context;
  private final String target;
  private final Session session;
  private final Predicate<Backend> allowed;

  /**
   * Serves one request.
   *
   * @param toOrigin null if the origin may not stand in for the nodes
   * @param target as the client sent it
   */
  BackendSelector(
      BackendPool backends,
      OriginClient nodes,
      @Nullable OriginChain toOrigin,
      RequestContext context,
      String target,
      Session session,
      Predicate<Backend> allowed) {
    this.backends = backends;
    this.nodes = nodes;
    this.toOrigin = toOrigin;
    this.context = context;
    this.target = target;
    this.session = session;
    this.allowed = allowed;
  }

  @Override
  public @Nullable Backend acquire(List<Backend> tried) {
    Backend node =
        backends.acquire(
            target,
            context.request().key(),
            session.node,
            allowed.and(each -> !tried.contains(each)));
    session.node = node;
    return node;
  }

  private OriginTarget route(Backend node) {
    return new OriginTarget(node.address(), target);
  }

  /** Sends a WebSocket's handshake to one node. It holds no place there. */
  void upgrade(Sink sink) {
    Backend node = acquire(List.of());
    if (node == null) {
      sink.fail(RetryingCall.NO_NODE);
      return;
    }
    node.release();
    Headers fields = context.request().headers();
    WebSockets.open(nodes, route(node), fields, context.hop(), context.exchange());
  }

  @Override
  public Cancellable ask(Backend node, Headers fields, Runnable whenUnsent, Sink sink) {
    Request request = context.request().with(fields);
    return nodes.fetch(
        route(node), request, context.hop(), context.body(), context.login(), whenUnsent, sink);
  }

  @Override
  public @Nullable Cancellable bypass(UnaryOperator<Headers> change, Sink sink) {
    if (toOrigin == null) {
      return null;
    }
    Request routed = context.route().request();
    return toOrigin.proceed(
        UpstreamRequest.of(context, routed.with(change.apply(routed.headers()))), sink);
  }

  @Override
  public void served(long bytes) {
    backends.learner().saw(session.first, target, bytes);
  }
}
