package covey.app.admin;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** What the dashboard asks of a node. */
final class DashboardRoutes {
  final MemberQuery<Hottest.Offer> hottest = new Hottest.Scan().question();

  private volatile List<Endpoint<Call>> demo = List.of();

  private interface Change {
    String make() throws IOException;
  }

  List<Endpoint<Call>> endpoints() {
    return List.of(
        new Endpoint<>(
            "GET",
            "/api/overview",
            call -> Overview.gather(call, !demo.isEmpty()).thenApply(AdminResponse::json)),
        new Endpoint<>(
            "GET",
            "/api/hottest",
            call ->
                hottest
                    .ask(call, "")
                    .thenApply(
                        answers ->
                            AdminResponse.json(Hottest.of(answers, call.node().routing())))));
  }

  /** Empty outside {@code covey demo}. */
  List<Endpoint<Call>> demoEndpoints() {
    return demo;
  }

  void offer(DemoControls controls) {
    demo =
        List.of(
            new Endpoint<>("POST", "/api/demo/add", call -> change(call, controls::add)),
            new Endpoint<>("POST", "/api/demo/stop", call -> stop(call, controls)));
  }

  private static CompletionStage<AdminResponse> stop(Call call, DemoControls controls)
      throws Rejection {
    String name = PurgeRoutes.text(call.json(), "name");
    if (name.equals(call.node().cache().self().name())) {
      throw new Rejection(409, "A node is stopped from another node's dashboard.");
    }
    return change(
        call,
        () -> {
          controls.stop(name);
          return name;
        });
  }

  private static CompletionStage<AdminResponse> change(Call call, Change change) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return AdminResponse.json(Map.of("name", change.make()));
          } catch (IOException e) {
            return AdminResponse.text(409, String.valueOf(e.getMessage()));
          }
        },
        call.threads());
  }
}
