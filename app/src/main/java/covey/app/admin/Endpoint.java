package covey.app.admin;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * What one method does at one path. GET stands for HEAD too.
 *
 * @param <C> what its action is given: on a node, a {@link Call}
 */
record Endpoint<C>(String method, String path, Action<C> action) {
  /** Must not block. */
  interface Action<C> {
    CompletionStage<AdminResponse> answer(C call) throws Rejection;
  }

  /** A page that can be made at once. */
  static <C> Endpoint<C> page(String path, Function<C, AdminResponse> page) {
    return new Endpoint<>("GET", path, call -> CompletableFuture.completedFuture(page.apply(call)));
  }

  /** A page that needs only the node. */
  static Endpoint<Call> get(String path, Function<ReadyNode, AdminResponse> page) {
    return page(path, call -> page.apply(call.node()));
  }
}
