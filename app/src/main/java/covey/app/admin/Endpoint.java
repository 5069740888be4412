package covey.app.admin;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** What one method does at one path. GET stands for HEAD too. */
record Endpoint(String method, String path, Action action) {
  /** Must not block. */
  interface Action {
    CompletionStage<Reply> answer(Call call) throws Rejection;
  }

  /** A page that can be made at once. */
  static Endpoint get(String path, Function<Joined, Reply> page) {
    return new Endpoint(
        "GET", path, call -> CompletableFuture.completedFuture(page.apply(call.node())));
  }
}
