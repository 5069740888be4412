package covey.app.admin;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.eclipse.jetty.http.HttpStatus;

/** Has the node read its settings again. */
final class ReloadRoutes {
  private ReloadRoutes() {}

  static List<Endpoint<Call>> endpoints() {
    return List.of(new Endpoint<>("POST", "/api/reload", ReloadRoutes::reload));
  }

  private static CompletionStage<AdminResponse> reload(Call call) {
    return CompletableFuture.supplyAsync(
            call.node().reload(), call.request().getComponents().getExecutor())
        .thenApply(
            report ->
                AdminResponse.json(
                    report.reloaded() ? HttpStatus.OK_200 : HttpStatus.UNPROCESSABLE_ENTITY_422,
                    report));
  }
}
