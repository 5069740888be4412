package covey.app.admin;

import com.fasterxml.jackson.databind.JsonNode;
import covey.cache.ByteSize;
import covey.cluster.CooperativeCache;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.eclipse.jetty.http.HttpStatus;

/** Lowers or restores the node's budget. */
final class MemoryRoutes {
  private MemoryRoutes() {}

  static List<Endpoint<Call>> endpoints() {
    return List.of(new Endpoint<>("PUT", "/api/memory", MemoryRoutes::resize));
  }

  private static CompletionStage<AdminResponse> resize(Call call) throws Rejection {
    JsonNode body = call.json();
    JsonNode memory = body.path("memory");
    if (body.size() != 1 || !(memory.isTextual() || memory.isIntegralNumber())) {
      throw new Rejection(
          HttpStatus.BAD_REQUEST_400, "send a size and nothing else, as in {\"memory\":\"64M\"}");
    }
    CooperativeCache cache = call.node().cache();
    try {
      return cache
          .resize(ByteSize.parse(memory.asText()))
          .thenApplyAsync(
              done -> AdminResponse.json(NodeReport.of(cache)),
              call.request().getComponents().getExecutor());
    } catch (IllegalArgumentException e) {
      throw new Rejection(HttpStatus.BAD_REQUEST_400, "memory: " + e.getMessage());
    }
  }
}
