package covey.app.admin;

import covey.cluster.CooperativeCache;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** The admin port's routes. */
final class AdminHandler extends Handler.Abstract {
  /** A node that is ready. */
  record Joined(String group, CooperativeCache cache) {}

  private record Reply(int status, String type, String body) {
    static Reply text(int status, String line) {
      return new Reply(status, "text/plain; charset=utf-8", line + "\n");
    }

    static Reply json(Object value) {
      return new Reply(HttpStatus.OK_200, "application/json", Json.write(value) + "\n");
    }
  }

  private static final Map<String, Function<Joined, Reply>> ROUTES =
      Map.of(
          "/ready", node -> Reply.text(HttpStatus.OK_200, "ready"),
          "/api/cluster", node -> Reply.json(ClusterReport.of(node.group(), node.cache())),
          "/api/node", node -> Reply.json(NodeReport.of(node.cache())));

  private volatile @Nullable Joined joined;

  void answerFor(@Nullable Joined node) {
    joined = node;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    Reply reply = reply(request);
    response.setStatus(reply.status());
    response
        .getHeaders()
        .put(HttpHeader.CONTENT_TYPE, reply.type())
        .put(HttpHeader.CACHE_CONTROL, "no-store")
        .put("X-Content-Type-Options", "nosniff");
    if (reply.status() == HttpStatus.METHOD_NOT_ALLOWED_405) {
      response.getHeaders().put(HttpHeader.ALLOW, "GET, HEAD");
    }
    Content.Sink.write(response, true, reply.body(), callback);
    return true;
  }

  private Reply reply(Request request) {
    Function<Joined, Reply> route = ROUTES.get(String.valueOf(Request.getPathInContext(request)));
    if (route == null) {
      return Reply.text(
          HttpStatus.NOT_FOUND_404,
          "This is Covey's admin port. It has "
              + String.join(", ", new TreeSet<>(ROUTES.keySet())));
    }
    if (!HttpMethod.GET.is(request.getMethod()) && !HttpMethod.HEAD.is(request.getMethod())) {
      return Reply.text(HttpStatus.METHOD_NOT_ALLOWED_405, "use GET");
    }
    Joined node = joined;
    return node == null
        ? Reply.text(HttpStatus.SERVICE_UNAVAILABLE_503, "not ready")
        : route.apply(node);
  }
}
