package covey.proxy;

import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import covey.proxy.access.Gate;
import covey.proxy.front.Refusals;
import covey.proxy.route.PurgeRequest;
import covey.proxy.route.Refusal;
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
    Gate gate, Router router, Function<List<Ban>, CompletableFuture<PurgeResult>> group) {

  private static final List<String> MARKS_OF_A_PROXY =
      List.of(
          "Via",
          "Forwarded",
          "X-Forwarded-For",
          "X-Forwarded-Host",
          "X-Forwarded-Proto",
          "X-Real-IP");

  void answer(JettyArrival arrival, Response response, Callback callback) throws Refusal {
    boolean relayed = MARKS_OF_A_PROXY.stream().anyMatch(arrival.request().getHeaders()::contains);
    gate.admitPurge(arrival.peer(), relayed);
    HttpFields fields = arrival.request().getHeaders();
    boolean hasBody =
        arrival.request().getLength() > 0 || fields.contains(HttpHeader.TRANSFER_ENCODING);
    group
        .apply(PurgeRequest.bans(router, arrival, hasBody))
        .thenAccept(result -> report(result, response, callback))
        .exceptionally(
            fault -> {
              callback.failed(fault);
              return null;
            });
  }

  private static void report(PurgeResult result, Response response, Callback callback) {
    if (result.missing().isEmpty()) {
      Refusals.say(response, 200, "Purged on " + String.join(", ", result.applied()), callback);
    } else {
      Refusals.say(
          response, 504, "Not confirmed by " + String.join(", ", result.missing()), callback);
    }
  }
}
