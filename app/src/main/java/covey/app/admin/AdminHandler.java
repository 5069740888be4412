package covey.app.admin;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.jspecify.annotations.Nullable;

/** Finds a request's endpoint, reads its body and writes the reply. */
final class AdminHandler extends Handler.Abstract {
  static final int MOST_BODY_BYTES = 1 << 20;

  final DashboardRoutes dashboard = new DashboardRoutes();

  final MonitorRoutes monitoring = new MonitorRoutes();
  final List<Endpoint> endpoints =
      Stream.of(
              StatusRoutes.endpoints(),
              monitoring.endpoints(),
              MemoryRoutes.endpoints(),
              ReloadRoutes.endpoints(),
              ProxyListRoutes.endpoints(),
              PurgeRoutes.endpoints(),
              dashboard.endpoints(),
              ObjectRoutes.endpoints())
          .flatMap(List::stream)
          .toList();

  private final Gate gate;
  private volatile @Nullable Joined joined;

  AdminHandler(Gate gate) {
    this.gate = gate;
  }

  /** A pushed body is streamed, and may have any size. */
  static boolean isPush(Request request) {
    return request.getMethod().equals("PUT")
        && ObjectRoutes.PATH.equals(Request.getPathInContext(request));
  }

  void answerFor(@Nullable Joined node) {
    joined = node;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    request.addIdleTimeoutListener(timeout -> false); // An action may take long. Reads still end.
    String path = Request.getPathInContext(request);
    if (DashboardFiles.has(path) && Set.of("GET", "HEAD").contains(request.getMethod())) {
      callback.completeWith(write(DashboardFiles.read(path), response));
      return true;
    }
    try {
      gate.admit(request.getMethod(), path, request.getHeaders());
    } catch (Rejection rejection) {
      callback.completeWith(write(rejection.reply(), response));
      return true;
    }
    CompletableFuture<ByteBuffer> body = new CompletableFuture<>();
    if (isPush(request)) {
      body.complete(ByteBuffer.allocate(0));
    } else {
      Content.Source.asByteBuffer(request, Promise.from(body));
    }
    CompletionStage<Reply> reply = body.thenCompose(bytes -> reply(request, bytes, response));
    callback.completeWith(reply.thenCompose(done -> write(done, response)).toCompletableFuture());
    return true;
  }

  private CompletionStage<Reply> reply(Request request, ByteBuffer body, Response response) {
    try {
      Endpoint endpoint = find(request, response);
      Joined node = joined;
      if (node == null) {
        throw new Rejection(HttpStatus.SERVICE_UNAVAILABLE_503, "not ready");
      }
      return endpoint.action().answer(new Call(node, request, body));
    } catch (Rejection rejection) {
      return CompletableFuture.completedFuture(rejection.reply());
    }
  }

  private Endpoint find(Request request, Response response) throws Rejection {
    String path = Request.getPathInContext(request);
    String method = request.getMethod().equals("HEAD") ? "GET" : request.getMethod();
    List<String> allowed = new ArrayList<>();
    for (Endpoint endpoint :
        Stream.concat(endpoints.stream(), dashboard.demoEndpoints().stream()).toList()) {
      if (endpoint.path().equals(path)) {
        if (endpoint.method().equals(method)) {
          return endpoint;
        }
        allowed.add(endpoint.method());
      }
    }
    if (allowed.isEmpty()) {
      List<String> paths = endpoints.stream().map(Endpoint::path).distinct().sorted().toList();
      throw new Rejection(
          HttpStatus.NOT_FOUND_404,
          "This is Covey's admin port. It has a dashboard at /, and " + String.join(", ", paths));
    }
    response
        .getHeaders()
        .put(HttpHeader.ALLOW, String.join(", ", allowed).replace("GET", "GET, HEAD"));
    throw new Rejection(HttpStatus.METHOD_NOT_ALLOWED_405, "use " + String.join(" or ", allowed));
  }

  static CompletableFuture<Void> write(Reply reply, Response response) {
    response.setStatus(reply.status());
    if (reply.status() == HttpStatus.UNAUTHORIZED_401) {
      response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, "Bearer realm=\"covey\"");
    }
    response
        .getHeaders()
        .put(HttpHeader.CONTENT_TYPE, reply.type())
        .put(HttpHeader.CACHE_CONTROL, "no-store")
        .put("Content-Security-Policy", DashboardFiles.POLICY)
        .put("X-Content-Type-Options", "nosniff");
    return Callback.Completable.with(
        written -> Content.Sink.write(response, true, reply.body(), written));
  }
}
