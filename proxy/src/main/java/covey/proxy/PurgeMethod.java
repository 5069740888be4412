package covey.proxy;

import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import covey.proxy.access.AccessControl;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.route.ProxyError;
import covey.proxy.route.PurgeRequest;
import covey.proxy.route.Router;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** {@code PURGE}: removes from the whole group what a {@link PurgeRequest} names. */
record PurgeMethod(
    AccessControl gate, Router router, Function<List<Ban>, CompletableFuture<PurgeResult>> group) {

  private static final List<String> MARKS_OF_A_PROXY =
      List.of(
          "Via",
          "Forwarded",
          "X-Forwarded-For",
          "X-Forwarded-Host",
          "X-Forwarded-Proto",
          "X-Real-IP");

  void answer(JettyClientRequest clientRequest, Response response, Callback callback)
      throws ProxyError {
    boolean relayed =
        MARKS_OF_A_PROXY.stream().anyMatch(clientRequest.request().getHeaders()::contains);
    gate.admitPurge(clientRequest.peer(), relayed);
    HttpFields fields = clientRequest.request().getHeaders();
    boolean hasBody =
        clientRequest.request().getLength() > 0 || fields.contains(HttpHeader.TRANSFER_ENCODING);
    group
        .apply(PurgeRequest.bans(router, clientRequest, hasBody))
        .thenAccept(result -> report(result, response, callback))
        .exceptionally(
            fault -> {
              callback.failed(fault);
              return null;
            });
  }

  private static void report(PurgeResult result, Response response, Callback callback) {
    if (result.missing().isEmpty()) {
      ErrorResponses.say(
          response, 200, "Purged on " + String.join(", ", result.applied()), callback);
    } else {
      ErrorResponses.say(
          response, 504, "Not confirmed by " + String.join(", ", result.missing()), callback);
    }
  }
}
