package covey.app.admin;

import java.util.List;

/** The answer to a purge: the members that have applied it, and those that have not yet. */
public record PurgeReport(List<String> applied, List<String> missing) {
  public String toJson() {
    return Json.write(this);
  }
}
