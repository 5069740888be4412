package covey.app.admin;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.SizeLimitHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.jspecify.annotations.Nullable;

/** Finds a request's endpoint, reads its body and writes the reply. */
final class AdminHandler<C> extends Handler.Abstract {
  private static final int MOST_BODY_BYTES = 1 << 20;

  private final AdminAccess gate;
  private final Supplier<List<Endpoint<C>>> endpoints;
  private final boolean hasDashboard;
  private volatile @Nullable BiFunction<Request, ByteBuffer, C> calls;

  AdminHandler(AdminAccess gate, Supplier<List<Endpoint<C>>> endpoints, boolean hasDashboard) {
    this.gate = gate;
    this.endpoints = endpoints;
    this.hasDashboard = hasDashboard;
  }

  /** This handler behind the limit on a body's size. */
  Handler bounded() {
    SizeLimitHandler bounded =
        new SizeLimitHandler(MOST_BODY_BYTES, -1) {
          @Override
          public boolean handle(Request request, Response response, Callback callback)
              throws Exception {
            return isPush(request)
                ? AdminHandler.this.handle(request, response, callback)
                : super.handle(request, response, callback);
          }
        };
    bounded.setHandler(this);
    return bounded;
  }

  /** A pushed body is streamed, and may have any size. */
  private static boolean isPush(Request request) {
    return request.getMethod().equals("PUT")
        && ObjectRoutes.PATH.equals(Request.getPathInContext(request));
  }

  /** Sets how a request and its body become a call. Without that, endpoints answer 503. */
  void answerWith(@Nullable BiFunction<Request, ByteBuffer, C> calls) {
    this.calls = calls;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    request.addIdleTimeoutListener(timeout -> false); // An action may take long. Reads still end.
    String path = Request.getPathInContext(request);
    if (hasDashboard
        && DashboardFiles.has(path)
        && Set.of("GET", "HEAD").contains(request.getMethod())) {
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
    CompletionStage<AdminResponse> reply =
        body.thenCompose(bytes -> reply(request, bytes, response));
    callback.completeWith(reply.thenCompose(done -> write(done, response)).toCompletableFuture());
    return true;
  }

  private CompletionStage<AdminResponse> reply(
      Request request, ByteBuffer body, Response response) {
    try {
      Endpoint<C> endpoint = find(request, response);
      BiFunction<Request, ByteBuffer, C> ready = calls;
      if (ready == null) {
        throw new Rejection(HttpStatus.SERVICE_UNAVAILABLE_503, "not ready");
      }
      return endpoint.action().answer(ready.apply(request, body));
    } catch (Rejection rejection) {
      return CompletableFuture.completedFuture(rejection.reply());
    }
  }

  private Endpoint<C> find(Request request, Response response) throws Rejection {
    String path = Request.getPathInContext(request);
    String method = request.getMethod().equals("HEAD") ? "GET" : request.getMethod();
    List<String> allowed = new ArrayList<>();
    List<Endpoint<C>> all = endpoints.get();
    for (Endpoint<C> endpoint : all) {
      if (endpoint.path().equals(path)) {
        if (endpoint.method().equals(method)) {
          return endpoint;
        }
        allowed.add(endpoint.method());
      }
    }
    if (allowed.isEmpty()) {
      List<String> paths = all.stream().map(Endpoint::path).distinct().sorted().toList();
      throw new Rejection(
          HttpStatus.NOT_FOUND_404,
          "This is Covey's admin port. It has "
              + (hasDashboard ? "a dashboard at /, and " : "")
              + String.join(", ", paths));
    }
    response
        .getHeaders()
        .put(HttpHeader.ALLOW, String.join(", ", allowed).replace("GET", "GET, HEAD"));
    throw new Rejection(HttpStatus.METHOD_NOT_ALLOWED_405, "use " + String.join(" or ", allowed));
  }

  private static CompletableFuture<Void> write(AdminResponse reply, Response response) {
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
