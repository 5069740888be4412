package covey.app.admin;

import java.util.List;
import org.eclipse.jetty.http.HttpStatus;

/** How the node and its group are doing. */
final class StatusRoutes {
  private StatusRoutes() {}

  static List<Endpoint> endpoints() {
    return List.of(
        Endpoint.get("/ready", node -> Reply.text(HttpStatus.OK_200, "ready")),
        Endpoint.get(
            "/api/cluster", node -> Reply.json(ClusterReport.of(node.group(), node.cache()))),
        Endpoint.get("/api/node", node -> Reply.json(NodeReport.of(node.cache()))));
  }
}
