package covey.app.admin;

import java.util.List;

/** The body of {@code GET /api/nodes}: each member's own report, and who gave none in time. */
public record NodesReport(List<NodeReport> nodes, List<String> missing) {}
