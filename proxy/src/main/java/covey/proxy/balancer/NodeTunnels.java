package covey.proxy.balancer;

import covey.cache.message.Failure;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.Splice;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Parent;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * Opens a client's tunnel through a node, and tries the next if that fails.
 *
 * @param clients makes the client whose parent is a given node
 */
record NodeTunnels(
    BackendPool backends, Predicate<Backend> allowed, Function<Parent, OriginClient> clients)
    implements Request.Handler {

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws ProxyError {
    if (request.getHttpURI().getPort() < 1) {
      throw new ProxyError(400, "CONNECT needs a host and a port.");
    }
    Origin end = Origin.ofTunnel(request.getHttpURI().getAuthority());
    open(end, new ArrayList<>(), RetryingCall.NO_NODE, response, callback);
    return true;
  }

  private void open(
      Origin end, List<Backend> tried, Failure otherwise, Response response, Callback callback) {
    Backend node =
        tried.size() < RetryingCall.MOST_NODES
            ? backends.acquire(end.url(), end.url(), null, allowed.and(n -> !tried.contains(n)))
            : null;
    if (node == null) {
      ErrorResponses.answer(response, otherwise, callback);
      return;
    }
    tried.add(node);
    node.tunnels(clients)
        .tunnel(
            end,
            pipe -> {
              node.release();
              response.setStatus(200);
              Splice.begin(response, callback, pipe);
            },
            failure -> {
              node.release();
              open(end, tried, failure, response, callback);
            });
  }
}
