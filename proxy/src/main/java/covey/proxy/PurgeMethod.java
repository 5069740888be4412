package covey.proxy;

import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import covey.proxy.access.Gate;
import covey.proxy.front.Refusals;
import covey.proxy.route.Refusal;
import covey.proxy.route.Router;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** {@code PURGE}: removes from the whole group what a GET in its place would have been given. */
record PurgeMethod(
    Gate gate, Router router, Function<List<Ban>, CompletableFuture<PurgeResult>> group) {
  static final String NAME = "PURGE";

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
    group
        .apply(keys(arrival).stream().map(Ban::ofKey).toList())
        .thenAccept(result -> report(result, response, callback))
        .exceptionally(
            fault -> {
              callback.failed(fault);
              return null;
            });
  }

  /** A route may keep a page once for each scheme, and then both go. */
  private List<String> keys(JettyArrival arrival) throws Refusal {
    String key = router.plan(arrival).request().key();
    String target = arrival.target();
    try {
      List<String> all =
          router.keys(target.startsWith("/") ? "http://" + arrival.authority() + target : target);
      return all.contains(key) ? all : List.of(key);
    } catch (Refusal hostIsNotThePublicOne) {
      return List.of(key);
    }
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
