package covey.proxy.filter;

import covey.cache.message.Sink;
import covey.cache.store.Ban;
import covey.cluster.purge.PurgeResult;
import covey.proxy.access.AccessControl;
import covey.proxy.downstream.ErrorResponses;
import covey.proxy.downstream.ResponseWriter;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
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

/**
 * {@code PURGE} and its relatives: removes from the whole group what a {@link PurgeRequest} names.
 */
public record PurgeFilter(
    AccessControl access, Router router, Function<List<Ban>, CompletableFuture<PurgeResult>> group)
    implements ClientFilter {

  private static final List<String> MARKS_OF_A_PROXY =
      List.of(
          "Via",
          "Forwarded",
          "X-Forwarded-For",
          "X-Forwarded-Host",
          "X-Forwarded-Proto",
          "X-Real-IP");

  /** Applies only {@code allow-purge}, for a server that passes purges on. */
  public static ClientFilter accessOnly(AccessControl access) {
    return (context, sink, next) -> {
      if (PurgeRequest.isPurge(context.client().method())) {
        admit(access, context);
      }
      next.proceed(context, sink);
    };
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (!PurgeRequest.isPurge(context.client().method())) {
      next.proceed(context, sink);
      return;
    }
    admit(access, context);
    ResponseWriter client = context.exchange();
    boolean hasBody =
        client.request().getLength() > 0
            || client.request().getHeaders().contains(HttpHeader.TRANSFER_ENCODING);
    group
        .apply(PurgeRequest.bans(router, context.client(), hasBody))
        .thenAccept(result -> report(result, client.response(), client.callback()))
        .exceptionally(
            fault -> {
              client.callback().failed(fault);
              return null;
            });
  }

  private static void admit(AccessControl access, RequestContext context) throws ProxyError {
    HttpFields fields = context.exchange().request().getHeaders();
    access.admitPurge(
        context.client().peer(), MARKS_OF_A_PROXY.stream().anyMatch(fields::contains));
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
